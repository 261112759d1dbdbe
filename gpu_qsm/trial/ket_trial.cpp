#include "herald/gpu_qsm/trial/ket_trial.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "herald/gpu_qsm/backend/elements.h"
#include "herald/gpu_qsm/circuit/pauli.h"
#include "herald/gpu_qsm/circuit/types.h"
#include "herald/gpu_qsm/compile/sparse_gate.h"
#include "herald/gpu_qsm/dense/jumps.h"
#include "herald/gpu_qsm/trial/fusion.h"

namespace herald::qsm {
namespace {

double mean_of_diagonal(const Matrix& matrix) {
    double sum = 0;
    for (std::size_t i = 0; i < matrix.dimension(); ++i) sum += matrix(i, i).real();
    return sum / static_cast<double>(matrix.dimension());
}

bool is_multiple_of_identity(Matrix matrix) {
    const double scale = mean_of_diagonal(matrix);
    add_scaled(matrix, Matrix::identity(matrix.dimension()), -scale);
    return std::ranges::all_of(matrix.entries(),
                               [&](Complex entry) { return std::abs(entry) <= 1e-14 * std::abs(scale); });
}

/// The first of its qubits has the low bit.
struct KetGate {
    std::vector<unsigned> qubits;
    Matrix matrix;
};

Matrix embedded(const KetGate& gate, const std::vector<unsigned>& qubits) {
    const std::vector<unsigned> bits = bits_within(gate.qubits, qubits, 1);
    Matrix result(std::size_t{1} << qubits.size());
    for (std::uint32_t row = 0; row < result.dimension(); ++row) {
        for (std::uint32_t column = 0; column < gate.matrix.dimension(); ++column) {
            result(row, with_bits(row, bits, column)) = gate.matrix(extract(row, bits), column);
        }
    }
    return result;
}

std::optional<KetGate> multiplied(const KetGate& later, const KetGate& earlier, const std::vector<unsigned>& qubits) {
    return KetGate{qubits, embedded(later, qubits) * embedded(earlier, qubits)};
}

/// One task. Its random numbers are numbered by step, then by pair for the inputs, and by pair again for outcomes.
class Trajectory {
  public:
    Trajectory(const Trial& trial, Workspace& workspace, std::span<const Unravelling> channels, bool projects,
               std::uint64_t sample, std::span<double> row)
        : trial_(trial),
          workspace_(workspace),
          channels_(channels),
          projects_(projects),
          sample_(sample),
          outputs_(row.subspan(trial.inputs())),
          fidelities_(trial.pair_uses.size(), 1) {
        workspace.clear();
        for (unsigned pair = 0; pair < trial.pair_uses.size(); ++pair) {
            std::vector<double> ket = draw_ket(row.subspan(trial.place_of_pair(pair), Trial::pair_numbers),
                                               unit_interval(split(sample, trial.steps.size() + pair)));
            kets_.push_back({workspace.upload(ket), {2 * pair + 1, 2 * pair}});
        }
    }

    void follow(const ContractionOrder& order) {
        std::ranges::fill(outputs_, 0);
        for (const ContractionOrder::Contraction& contraction : order.contractions) {
            Ket& ket = kets_[contraction.state];
            if (contraction.joined) join(ket, kets_[*contraction.joined]);
            for (const std::uint32_t step : contraction.steps) apply(ket, step);
            if (contraction.finished_pair &&
                !read_out(ket, *contraction.finished_pair, projects_ && contraction.after_last_join))
                return;
        }
        for (const unsigned state : order.final_states) {
            if (!kets_[state].qubits.empty() && !read(kets_[state])) return;
        }
        if (trial_.returns_pair()) return;
        auto output = outputs_.begin();
        *output++ = probability_;
        *output++ = probability_ * joint_fidelity_;
        for (std::size_t pair = 0; pair < fidelities_.size(); ++pair) {
            if (trial_.pair_uses[pair] == Trial::PairUse::rated) *output++ = probability_ * fidelities_[pair];
        }
    }

  private:
    /// A stored state, and what has yet to be done to it.
    struct Ket {
        Workspace::State state;
        std::vector<unsigned> qubits;  ///< By position, after the join.
        std::optional<Workspace::State> joined{};
        std::vector<KetGate> gates{};
    };

    std::uint32_t flush(Ket& ket, std::optional<Collapse> collapse = {}, std::uint64_t sample = 0) {
        if (!ket.joined && ket.gates.empty() && !collapse) return 0;
        Evolve evolve;
        evolve.amplitudes = true;
        evolve.collapse = std::move(collapse);
        for (const KetGate& gate : fused(std::exchange(ket.gates, {}), multiplied)) {
            std::vector<unsigned> bits = bits_within(gate.qubits, ket.qubits, 1);
            bits.push_back(static_cast<unsigned>(ket.qubits.size()));
            evolve.steps.emplace_back(local_step({real_form(gate.matrix), std::move(bits)}));
        }
        return workspace_.evolve(ket.state, std::exchange(ket.joined, {}), std::move(evolve), sample);
    }

    void join(Ket& ket, Ket& other) {
        flush(ket);
        flush(other);
        ket.joined = other.state;
        std::ranges::copy(other.qubits, std::back_inserter(ket.qubits));
    }

    void apply(Ket& ket, std::uint32_t step) {
        const auto& [channel, qubits] = trial_.steps[step];
        const double uniform = unit_interval(split(sample_, step));
        if (const Matrix* matrix = channels_[channel].certain(uniform)) {
            if (matrix->dimension() != 0) ket.gates.push_back({{qubits.rbegin(), qubits.rend()}, *matrix});
            return;
        }
        flush(ket);
        const std::vector<Matrix>& operators = channels_[channel].operators();
        Jump jump{bits_within({qubits.rbegin(), qubits.rend()}, ket.qubits, 1),
                  static_cast<std::uint32_t>(operators.size())};
        std::vector<double> numbers(jump.numbers());
        write_jump_numbers(uniform, operators, numbers.data());
        workspace_.jump(ket.state, std::move(jump), numbers);
    }

    /// Returns the outcome, or projects on 0 and does not normalise.
    std::uint32_t remove(Ket& ket, const std::vector<unsigned>& qubits, bool project) {
        std::vector<unsigned> bits = bits_within(qubits, ket.qubits, 1);
        const std::uint32_t kept = ((2U << ket.qubits.size()) - 1) & ~mask_of(bits);
        if (project) bits.clear();
        const std::uint32_t outcome = flush(ket, Collapse{bits, kept, Draw::outcome, !project},
                                            split(sample_, trial_.steps.size() + kets_.size() + qubits[0] / 2));
        for (const unsigned qubit : qubits) std::erase(ket.qubits, qubit);
        return outcome;
    }

    /// False if the pair fails its check.
    bool read_out(Ket& ket, unsigned pair, bool project) {
        // After these, the second qubit is 0 if the two agreed, and both are if they were Φ+.
        constexpr double r = std::numbers::sqrt2 / 2;
        const std::vector qubits{2 * pair + 1, 2 * pair};
        if (trial_.pair_uses[pair] == Trial::PairUse::rated) {
            ket.gates.push_back({qubits, {{r, 0, 0, r}, {0, r, r, 0}, {r, 0, 0, -r}, {0, r, -r, 0}}});
            if (!project && remove(ket, qubits, false) != 0) fidelities_[pair] = joint_fidelity_ = 0;
            return true;
        }
        if (!project) return std::popcount(remove(ket, qubits, false)) != 1;
        ket.gates.push_back({qubits, {{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 0, 1}, {0, 0, 1, 0}}});
        remove(ket, {qubits[0]}, true);
        return true;
    }

    /// Takes in what is left of a state. False if that is nothing.
    bool read(Ket& ket) {
        flush(ket);
        const std::vector<double> numbers = workspace_.download(ket.state);
        const auto size = static_cast<std::uint32_t>(numbers.size() / 2);
        const auto weight_where_zero = [&](std::uint32_t mask) {
            double sum = 0;
            std::uint32_t j = 0;
            do {
                sum += numbers[j] * numbers[j] + numbers[size + j] * numbers[size + j];
                j = next_within(j, (size - 1) & ~mask);
            } while (j != 0);
            return sum;
        };
        const double norm = weight_where_zero(0);
        if (!(norm > 0)) return false;

        if (trial_.returns_pair()) {
            Matrix density(size);
            for (std::uint32_t i = 0; i < size; ++i) {
                for (std::uint32_t j = 0; j < size; ++j) {
                    density(i, j) =
                        Complex(numbers[i], numbers[size + i]) * Complex(numbers[j], -numbers[size + j]) / norm;
                }
            }
            std::ranges::copy(pauli_coefficients(density), outputs_.begin());
            outputs_[0] = 1;
            return true;
        }
        std::uint32_t all = 0;
        for (const unsigned qubit : ket.qubits) {
            if (qubit % 2 == 0) continue;  // Only rated pairs still have both qubits.
            const std::uint32_t mask = mask_of(bits_within({qubit, qubit - 1}, ket.qubits, 1));
            fidelities_[qubit / 2] = weight_where_zero(mask) / norm;
            all |= mask;
        }
        joint_fidelity_ *= weight_where_zero(all) / norm;
        probability_ *= norm;
        return true;
    }

    const Trial& trial_;
    Workspace& workspace_;
    std::span<const Unravelling> channels_;
    bool projects_;
    std::uint64_t sample_;
    std::span<double> outputs_;
    std::vector<Ket> kets_;
    double probability_ = 1;
    double joint_fidelity_ = 1;
    std::vector<double> fidelities_;  ///< By pair.
};

}  // namespace

// The mixture is that of the columns of the Cholesky factor, with the largest pivot first.
std::vector<double> draw_ket(std::span<const double> state, double uniform) {
    constexpr std::size_t n = 4;
    Matrix rest = from_pauli_coefficients(state);
    std::vector<double> ket(2 * n);
    for (std::size_t round = 0; round < n && uniform >= 0; ++round) {
        std::size_t pivot = 0;
        for (std::size_t i = 1; i < n; ++i) pivot = rest(i, i).real() > rest(pivot, pivot).real() ? i : pivot;
        const double height = rest(pivot, pivot).real();
        if (!(height > 1e-14)) break;
        const Matrix before = rest;
        double norm = 0;
        for (std::size_t i = 0; i < n; ++i) norm += std::norm(before(i, pivot));
        for (std::size_t i = 0; i < n; ++i) {
            ket[i] = before(i, pivot).real() / std::sqrt(norm);
            ket[n + i] = before(i, pivot).imag() / std::sqrt(norm);
            for (std::size_t j = 0; j < n; ++j) rest(i, j) -= before(i, pivot) * before(pivot, j) / height;
        }
        uniform -= norm / height;
    }
    return ket;
}

bool depends_on_ket(const Trial::Channel& channel) {
    return channel.size() > 1 && !std::ranges::all_of(channel, [](const Trial::Operator& pieces) {
               return pieces.size() == 1 && is_multiple_of_identity(adjoint(pieces[0].matrix) * pieces[0].matrix);
           });
}

Unravelling::Unravelling(const Trial::Channel& channel, std::span<const double> parameters) {
    const std::size_t n = channel[0][0].matrix.dimension();
    const bool blind = !depends_on_ket(channel);
    Matrix effect(n);
    for (const Trial::Operator& pieces : channel) {
        Matrix matrix(n);
        for (const auto& [parameter, piece] : pieces) {
            add_scaled(matrix, piece, parameter == Trial::Summand::constant ? 1 : parameters[parameter]);
        }
        const Matrix own = adjoint(matrix) * matrix;
        if (mean_of_diagonal(own) == 0) continue;
        Matrix& scaled = scaled_.emplace_back();
        if (!is_multiple_of_identity(matrix))
            add_scaled(scaled = Matrix(n), matrix, 1 / std::sqrt(mean_of_diagonal(own)));
        operators_.push_back(std::move(matrix));

        // Gershgorin's discs hold the eigenvalues.
        add_scaled(effect, own, 1);
        Bounds& bounds = bounds_.emplace_back(Bounds{mean_of_diagonal(effect), mean_of_diagonal(effect)});
        for (std::size_t i = 0; i < n && !blind; ++i) {
            double radius = 0;
            for (std::size_t j = 0; j < n; ++j) radius += i == j ? 0 : std::abs(effect(i, j));
            bounds.least = std::min(bounds.least, effect(i, i).real() - radius);
            bounds.most = std::max(bounds.most, effect(i, i).real() + radius);
        }
    }
    if (operators_.empty()) throw Error("the parameters of a trial leave a channel without operators");
}

const Matrix* Unravelling::certain(double uniform) const {
    std::size_t chosen = 0;
    for (; chosen + 1 < bounds_.size() && uniform >= bounds_[chosen].least; ++chosen) {
        if (uniform < bounds_[chosen].most) return nullptr;
    }
    return &scaled_[chosen];
}

// A projection leaves its probability in the norm, which is of no use where channels change the norm too.
PairBits KetTrial::pair_bits(const Trial& trial) {
    const bool jumps = std::ranges::any_of(trial.channels, depends_on_ket);
    const bool projects = !jumps && !trial.returns_pair();
    return {2, projects ? 1U : 0U, projects ? 2U : 0U, 1, true, jumps};
}

void KetTrial::run(const Trial& trial, Workspace& workspace, std::span<const std::uint64_t> samples,
                   std::span<double> rows) const {
    const bool projects = pair_bits(trial).rated != 0;
    const std::size_t row_size = trial.row_size();
    std::vector<Unravelling> channels;
    std::span<const double> parameters;
    for (std::size_t task = 0; task < samples.size(); ++task) {
        const std::span<double> row = rows.subspan(task * row_size, row_size);
        if (task == 0 || !std::ranges::equal(parameters, row.first(trial.parameters))) {
            parameters = row.first(trial.parameters);
            channels.clear();
            for (const Trial::Channel& channel : trial.channels) channels.emplace_back(channel, parameters);
        }
        Trajectory(trial, workspace, channels, projects, samples[task], row).follow(order_);
    }
}

}  // namespace herald::qsm
