#include "herald/models/purification/study/noisy_trial.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>
#include <vector>

#include <Eigen/Eigenvalues>

#include "herald/gpu_qsm/circuit/circuit.h"
#include "herald/gpu_qsm/circuit/matrix.h"
#include "herald/gpu_qsm/circuit/pauli.h"
#include "herald/models/purification/study/timing.h"

namespace herald::study {
namespace {

/// The eigenspace of a unitary for the eigenvalue exp(i phase).
struct Eigenspace {
    double phase = 0;  ///< Above -π, and at most π.
    qsm::Matrix projector;
};

/// Returns the spectral decomposition of a unitary, which is the sum of exp(i phase) times the projector over these.
/// Unlike an eigensolver's, Schur's vectors are orthogonal even where eigenvalues are equal.
std::vector<Eigenspace> eigenspaces(const qsm::Matrix& unitary) {
    const auto n = static_cast<Eigen::Index>(unitary.dimension());
    const Eigen::MatrixXcd matrix = Eigen::Map<const Eigen::MatrixXcd>(unitary.entries().data(), n, n).transpose();
    const Eigen::ComplexSchur<Eigen::MatrixXcd> schur(matrix);
    std::vector<Eigenspace> spaces;
    for (Eigen::Index k = 0; k < n; ++k) {
        double phase = std::arg(schur.matrixT()(k, k));
        if (phase < 1e-12 - std::numbers::pi) phase += 2 * std::numbers::pi;
        auto space = std::ranges::find_if(
            spaces, [&](const Eigenspace& known) { return std::abs(known.phase - phase) < 1e-14; });
        if (space == spaces.end()) space = spaces.insert(space, {std::abs(phase) < 1e-14 ? 0 : phase, qsm::Matrix(n)});
        for (Eigen::Index i = 0; i < n; ++i) {
            for (Eigen::Index j = 0; j < n; ++j) {
                space->projector(i, j) += schur.matrixU()(i, k) * std::conj(schur.matrixU()(j, k));
            }
        }
    }
    return spaces;
}

using qsm::Matrix;
using qsm::Trial;

/// Channels of a trial that act one after another.
using Channels = std::vector<std::uint32_t>;
/// An operator, as a sum.
using Terms = std::vector<std::pair<Factor, Matrix>>;

class TrialBuilder {
  public:
    TrialBuilder(const Grid& grid, std::size_t pairs) : grid_(grid) { result_.trial.pair_uses.resize(pairs); }

    /// None, if it is the identity all over the grid.
    Channels channel(const std::vector<Terms>& operators) {
        Trial::Channel kraus;
        for (const Terms& terms : operators) {
            const Matrix zero(terms[0].second.dimension());
            Trial::Operator pieces;
            Matrix fixed = zero;
            for (const auto& [factor, matrix] : terms) {
                if (factor.parameter == Trial::Summand::constant) {
                    add_scaled(fixed, matrix, factor.constant);
                } else {
                    pieces.push_back({factor.parameter, matrix});
                }
            }
            if (fixed != zero) pieces.push_back({Trial::Summand::constant, fixed});
            if (!pieces.empty()) kraus.push_back(std::move(pieces));
        }
        if (const auto& [parameter, matrix] = kraus[0][0]; kraus.size() == 1 && kraus[0].size() == 1 &&
                                                           parameter == Trial::Summand::constant &&
                                                           matrix == Matrix::identity(matrix.dimension())) {
            return {};
        }
        result_.trial.channels.push_back(std::move(kraus));
        return {static_cast<std::uint32_t>(result_.trial.channels.size() - 1)};
    }

    Channels fixed_channel(const std::vector<Matrix>& operators) {
        std::vector<Terms> terms;
        terms.reserve(operators.size());
        for (const Matrix& matrix : operators) terms.push_back({{Factor{}, matrix}});
        return terms.empty() ? Channels{} : channel(terms);
    }

    /// With the probability that `cause` gives, one of the first `errors` Pauli strings after the identity.
    Channels pauli_errors(Parameter cause, std::size_t qubits, qsm::PauliString errors) {
        const std::vector<Factor> roots = factors({cause}, 2, [=](const Point& point, std::span<double> out) {
            out[0] = std::sqrt(1 - point[cause]);
            out[1] = std::sqrt(point[cause] / errors);
        });
        std::vector<Terms> operators;
        for (qsm::PauliString string = 0; string <= errors; ++string) {
            operators.push_back({{roots[string == 0 ? 0 : 1], qsm::pauli_matrix(string, qubits)}});
        }
        return channel(operators);
    }

    /// The factors are the roots of the probabilities that |1> stays and that it decays.
    Channels amplitude_damping(Factor stays, Factor decays) {
        return channel({{{Factor{}, Matrix{{1, 0}, {0, 0}}}, {stays, Matrix{{0, 0}, {0, 1}}}},
                        {{decays, Matrix{{0, 1}, {0, 0}}}}});
    }

    /// With its over-rotation.
    const Channels& gate(const Matrix& matrix) {
        std::vector<double> key;
        for (const qsm::Complex entry : matrix.entries()) key.insert(key.end(), {entry.real(), entry.imag()});
        const auto [known, is_new] = gates_.try_emplace(std::move(key));
        if (!is_new) return known->second;
        if (!grid_.swept(over_rotation) && grid_[0][over_rotation] == 0) return known->second = fixed_channel({matrix});

        Terms terms;
        for (const auto& [phase, projector] : eigenspaces(matrix)) {
            if (phase == 0) {
                terms.emplace_back(Factor{}, projector);
                continue;
            }
            const std::vector<Factor>& turn = turn_by(std::abs(phase));
            terms.emplace_back(turn[0], projector);
            add_scaled(terms.emplace_back(turn[1], Matrix(projector.dimension())).second, projector,
                       {0, phase > 0 ? 1.0 : -1.0});
        }
        return known->second = channel({terms});
    }

    /// For each of `waits_of` the stage.
    std::vector<Channels> relaxations(const purify::Stage& stage) {
        // Waits that are equal at one point are so at all, unless the durations change.
        const bool steady = !grid_.swept(one_qubit_time) && !grid_.swept(gate_time) && !grid_.swept(measure_time);
        const std::vector<Wait> waits = waits_of(stage, grid_.largest());
        std::vector<std::size_t> distinct;
        std::vector<std::size_t> first_like(waits.size());
        std::map<double, std::size_t> by_length;
        for (std::size_t k = 0; k < waits.size(); ++k) {
            const double length = waits[k].to - waits[k].from;
            first_like[k] = steady ? by_length.try_emplace(length, k).first->second : k;
            if (first_like[k] == k && (steady ? length : waits[k].to) > 0) distinct.push_back(k);
        }

        const auto rule = [=, &stage](const Point& point, std::span<double> out) {
            const std::vector<Wait> changed = steady ? std::vector<Wait>() : waits_of(stage, point);
            const double dephasing = std::max(0.0, 1 / point[t2] - 0.5 / point[t1]);
            auto next = out.begin();
            for (const std::size_t k : distinct) {
                const auto [from, to] = (steady ? waits : changed)[k];
                const double decays = -std::expm1((from - to) / point[t1]);
                const double flips = -std::expm1((from - to) * dephasing) / 2;
                for (const double p : {1 - decays, decays, 1 - flips, flips}) *next++ = std::sqrt(p);
            }
        };
        const auto roots = factors({t1, t2, one_qubit_time, gate_time, measure_time}, 4 * distinct.size(), rule);
        std::vector<Channels> result(waits.size());
        for (std::size_t k = 0; k < distinct.size(); ++k) {
            Channels& own = result[distinct[k]];
            if (grid_.given(t1)) own = amplitude_damping(roots[4 * k], roots[4 * k + 1]);
            if (!grid_.given(t2)) continue;
            const Matrix z = qsm::pauli_matrix(qsm::pauli_z, 1);
            std::ranges::copy(channel({{{roots[4 * k + 2], Matrix::identity(2)}}, {{roots[4 * k + 3], z}}}),
                              std::back_inserter(own));
        }
        for (std::size_t k = 0; k < waits.size(); ++k) result[k] = result[first_like[k]];
        return result;
    }

    std::vector<Factor> factors(std::vector<Parameter> dependencies, std::size_t count, Coefficients::Rule rule) {
        return result_.coefficients.add(grid_, std::move(dependencies), count, std::move(rule));
    }

    /// A channel for one qubit acts on each.
    void apply(const Channels& channels, const std::vector<unsigned>& qubits) {
        for (const std::uint32_t number : channels) {
            if (result_.trial.channels[number][0][0].matrix.dimension() == 4) {
                result_.trial.steps.push_back({number, qubits});
            } else {
                for (const unsigned qubit : qubits) result_.trial.steps.push_back({number, {qubit}});
            }
        }
    }

    /// The other pairs are checked.
    NoisyTrial finish(const std::vector<unsigned>& kept, Trial::PairUse use) {
        for (const unsigned pair : kept) result_.trial.pair_uses[pair] = use;
        result_.trial.parameters = result_.coefficients.size();
        return std::move(result_);
    }

  private:
    /// The cosine and the sine of an angle that is over-rotated.
    const std::vector<Factor>& turn_by(double angle) {
        std::vector<Factor>& turn = turns_[angle];
        if (turn.empty()) {
            turn = factors({over_rotation}, 2, [=](const Point& point, std::span<double> out) {
                out[0] = std::cos(angle * (1 + point[over_rotation]));
                out[1] = std::sin(angle * (1 + point[over_rotation]));
            });
        }
        return turn;
    }

    const Grid& grid_;
    NoisyTrial result_;
    std::map<std::vector<double>, Channels> gates_;
    std::map<double, std::vector<Factor>> turns_;
};

std::vector<Matrix> twirl_operators() {
    const qsm::Circuit circuit = qsm::Circuit(2).twirl(0, 1);
    std::vector<Matrix> operators;
    for (const auto& [weight, unitary] : circuit.instructions()[0].unitaries) {
        add_scaled(operators.emplace_back(unitary.dimension()), unitary, std::sqrt(weight));
    }
    return operators;
}

}  // namespace

NoisyTrial source_trial(const Grid& grid, const KrausNoise& kraus) {
    TrialBuilder builder(grid, 1);
    const std::vector<Factor> roots = builder.factors({damping}, 2, [](const Point& point, std::span<double> out) {
        out[0] = std::sqrt(1 - point[damping]);
        out[1] = std::sqrt(point[damping]);
    });
    builder.apply(builder.amplitude_damping(roots[0], roots[1]), {0, 1});
    builder.apply(builder.fixed_channel(kraus.input), {0, 1});
    return builder.finish({0}, Trial::PairUse::returned);
}

NoisyTrial stage_trial(const purify::Stage& stage, const Grid& grid, const KrausNoise& kraus) {
    using Kind = purify::Operation::Kind;
    TrialBuilder builder(grid, stage.inputs.size());
    const Channels gate_errors = builder.pauli_errors(gate_error, 2, 15);
    const Channels flips = builder.pauli_errors(measure_error, 1, qsm::pauli_x);
    const std::array after_gate{builder.fixed_channel(kraus.one_qubit_gate),
                                builder.fixed_channel(kraus.two_qubit_gate)};
    const Channels before_measurement = builder.fixed_channel(kraus.measurement);
    const std::vector<Channels> relaxations = builder.relaxations(stage);
    auto relaxation = relaxations.begin();
    Channels twirl;

    for (const purify::Operation& operation : stage.operations) {
        if (operation.kind == Kind::barrier) continue;
        const std::vector<unsigned> qubits = qubits_of(operation);
        for (const unsigned qubit : qubits) builder.apply(*relaxation++, {qubit});
        if (operation.kind == Kind::gate) {
            builder.apply(builder.gate(operation.matrix), qubits);
            if (qubits.size() == 2) builder.apply(gate_errors, qubits);
            builder.apply(after_gate[qubits.size() - 1], qubits);
        } else if (operation.kind == Kind::measure) {
            builder.apply(before_measurement, qubits);
            builder.apply(flips, qubits);
        } else {
            if (twirl.empty()) twirl = builder.fixed_channel(twirl_operators());
            builder.apply(twirl, qubits);
        }
    }
    const std::vector<unsigned> kept = kept_pairs(stage);
    for (const unsigned pair : kept) {
        for (const unsigned qubit : {2 * pair, 2 * pair + 1}) builder.apply(*relaxation++, {qubit});
    }
    return builder.finish(kept, Trial::PairUse::rated);
}

}  // namespace herald::study
