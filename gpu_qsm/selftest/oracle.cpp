#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <stdexcept>
#include <vector>

#include "herald/gpu_qsm/selftest/script.h"
#include "herald/support/random.h"

namespace herald::qsm::test {
namespace {

class Oracle {
  public:
    static std::vector<Answer> run(const Script& script, Formalism formalism) {
        Oracle oracle(formalism == Formalism::ket_vector);
        std::vector<Answer> answers;
        for (const Call& call : script) answers.push_back(oracle.answer(call));
        return answers;
    }

  private:
    using Vector = std::vector<Complex>;

    /// A ket, or a density matrix row by row. The first qubit is the most significant bit.
    struct State {
        std::vector<Qubit> qubits;
        Vector entries{1};

        [[nodiscard]] std::size_t dimension() const { return std::size_t{1} << qubits.size(); }
        [[nodiscard]] std::size_t bit(Qubit qubit) const {
            return std::size_t{1} << (qubits.end() - 1 - std::find(qubits.begin(), qubits.end(), qubit));
        }
        /// The index at which `chosen` spell `value`, and all others are 0.
        [[nodiscard]] std::size_t index(const std::vector<Qubit>& chosen, std::size_t value) const {
            std::size_t result = 0;
            for (auto qubit = chosen.rbegin(); qubit != chosen.rend(); ++qubit, value /= 2)
                result += value % 2 * bit(*qubit);
            return result;
        }
        [[nodiscard]] std::vector<Qubit> without(const std::vector<Qubit>& chosen) const {
            std::vector<Qubit> rest = qubits;
            for (const Qubit qubit : chosen) std::erase(rest, qubit);
            return rest;
        }
    };

    /// Unitaries and their probabilities, or Kraus operators with weights of 1.
    struct Channel {
        std::vector<double> weights;
        std::vector<Matrix> unitaries;
    };

    static constexpr Complex i{0, 1};

    explicit Oracle(bool kets) : kets_(kets) {}

    static std::size_t pick(const std::vector<double>& weights, std::uint64_t sample, std::uint64_t draw) {
        double left = unit_interval(split(sample, draw));
        std::size_t picked = 0;
        for (std::size_t k = 0; k < weights.size() && left >= 0; ++k) {
            left -= weights[k];
            if (weights[k] > 1e-13) picked = k;
        }
        return picked;
    }

    template <class Entry>
    static Matrix tabulate(std::size_t dimension, Entry entry) {
        Matrix result(dimension);
        for (std::size_t r = 0; r < dimension; ++r) {
            for (std::size_t c = 0; c < dimension; ++c) result(r, c) = entry(r, c);
        }
        return result;
    }

    static Matrix pauli(std::size_t string, std::size_t qubits) {
        const std::vector<Matrix> single{{{1, 0}, {0, 1}}, {{0, 1}, {1, 0}}, {{0, -i}, {i, 0}}, {{1, 0}, {0, -1}}};
        return tabulate(std::size_t{1} << qubits, [&](std::size_t r, std::size_t c) {
            Complex entry = 1;
            for (std::size_t k = 0; k < qubits; ++k) entry *= single[string >> 2 * k & 3U](r >> k & 1U, c >> k & 1U);
            return entry;
        });
    }

    static Channel pauli_channel(const std::vector<double>& weights, std::size_t qubits) {
        Channel channel{weights, {}};
        for (std::size_t string = 0; string < weights.size(); ++string)
            channel.unitaries.push_back(pauli(string, qubits));
        return channel;
    }

    static Channel twirl() {
        const auto times = [](const Matrix& a, const Matrix& b) {
            return tabulate(2, [&](auto r, auto c) { return a(r, 0) * b(0, c) + a(r, 1) * b(1, c); });
        };
        const Matrix cycle = tabulate(2, [](auto r, auto c) {
            return (pauli(0, 1)(r, c) - i * (pauli(1, 1)(r, c) + pauli(2, 1)(r, c) + pauli(3, 1)(r, c))) / 2.0;
        });
        Channel channel{std::vector(12, 1.0 / 12), {}};
        for (std::size_t k = 0; k < 12; ++k) {
            Matrix u = pauli(k % 4, 1);
            for (std::size_t power = 0; power < k / 4; ++power) u = times(u, cycle);
            channel.unitaries.push_back(
                tabulate(4, [&](auto r, auto c) { return u(r / 2, c / 2) * std::conj(u(r % 2, c % 2)); }));
        }
        return channel;
    }

    static Channel channel_of(const Element& element) {
        const auto gate = [](const Matrix& matrix) { return Channel{{1}, {matrix}}; };
        const auto phase = [&](double turns) {
            return gate({{1, 0}, {0, std::polar(1.0, 2 * std::numbers::pi * turns)}});
        };
        const std::vector<double>& p = element.numbers;
        const double r = std::sqrt(0.5);
        const double cos = p.empty() ? 0 : std::cos(p[0] / 2);
        const double sin = p.empty() ? 0 : std::sin(p[0] / 2);
        // clang-format off
        switch (element.name) {
            case Element::h: return gate({{r, r}, {r, -r}});
            case Element::x: return gate(pauli(1, 1));
            case Element::y: return gate(pauli(2, 1));
            case Element::z: return gate(pauli(3, 1));
            case Element::s: return phase(0.25);
            case Element::sdg: return phase(-0.25);
            case Element::t: return phase(0.125);
            case Element::tdg: return phase(-0.125);
            case Element::rx: return gate({{cos, -i * sin}, {-i * sin, cos}});
            case Element::ry: return gate({{cos, -sin}, {sin, cos}});
            case Element::rz: return gate({{cos - i * sin, 0}, {0, cos + i * sin}});
            case Element::cx: return gate(tabulate(4, [](auto a, auto b) { return a == (b ^ b >> 1U) ? 1 : 0; }));
            case Element::cz: return gate(tabulate(4, [](auto a, auto b) { return a != b ? 0 : a == 3 ? -1 : 1; }));
            case Element::swap: return gate(tabulate(4, [](auto a, auto b) { return a == b % 2 * 2 + b / 2 ? 1 : 0; }));
            case Element::unitary: return gate(element.matrices[0]);
            case Element::pauli_noise: return pauli_channel({1 - p[0] - p[1] - p[2], p[0], p[1], p[2]}, 1);
            case Element::mixture: return {p, element.matrices};
            case Element::kraus: return {std::vector(element.matrices.size(), 1.0), element.matrices};
            case Element::twirl: return twirl();
            default: break;
        }
        // clang-format on
        const std::size_t strings = std::size_t{1} << 2 * element.qubits.size();
        std::vector<double> weights(strings, p[0] / static_cast<double>(strings));
        weights[0] += 1 - p[0];
        return pauli_channel(weights, element.qubits.size());
    }

    /// Multiplies by `u` on the given qubits, where their index bits are shifted up by `shift`.
    static Vector multiplied(const State& state, const Vector& entries, const Matrix& u, const std::vector<Qubit>& on,
                             std::size_t shift, bool conjugated) {
        const std::size_t mask = state.index(on, u.dimension() - 1) << shift;
        Vector result(entries.size());
        for (std::size_t r = 0; r < u.dimension(); ++r) {
            for (std::size_t c = 0; c < u.dimension(); ++c) {
                if (u(r, c) == 0.0) continue;
                const Complex factor = conjugated ? std::conj(u(r, c)) : u(r, c);
                const std::size_t to = state.index(on, r) << shift;
                const std::size_t from = state.index(on, c) << shift;
                for (std::size_t rest = 0, size = entries.size(); rest < size; ++rest) {
                    if ((rest & mask) == 0) result[rest | to] += factor * entries[rest | from];
                }
            }
        }
        return result;
    }

    void apply(State& state, const Channel& channel, const std::vector<Qubit>& on, std::size_t picked) const {
        if (kets_) {
            state.entries = multiplied(state, state.entries, channel.unitaries[picked], on, 0, false);
            return;
        }
        Vector sum(state.entries.size());
        for (std::size_t k = 0; k < channel.weights.size(); ++k) {
            const Matrix& u = channel.unitaries[k];
            const Vector term =
                multiplied(state, multiplied(state, state.entries, u, on, state.qubits.size(), false), u, on, 0, true);
            for (std::size_t j = 0; j < sum.size(); ++j) sum[j] += channel.weights[k] * term[j];
        }
        state.entries = sum;
    }

    void apply_kraus(State& state, const Channel& channel, const std::vector<Qubit>& on, std::uint64_t sample,
                     std::uint64_t draw) const {
        if (!kets_) return apply(state, channel, on, 0);
        std::vector<double> weights;
        for (const Matrix& matrix : channel.unitaries) {
            weights.push_back(0);
            for (const Complex entry : multiplied(state, state.entries, matrix, on, 0, false))
                weights.back() += std::norm(entry);
        }
        const std::size_t picked = pick(weights, sample, draw);
        apply(state, channel, on, picked);
        for (Complex& entry : state.entries) entry /= std::sqrt(weights[picked]);
    }

    /// Integrates the master equation of a qubit that waits, from |r><c|, by Taylor series over short steps.
    static Matrix relaxed(const Call& call, std::size_t r, std::size_t c) {
        const Channel jumps{
            {1 / call.t1, call.rates[0], call.rates[1], call.rates[2] + (1 / call.t2 - 0.5 / call.t1) / 2},
            {{{0, 1}, {0, 0}}, pauli(1, 1), pauli(2, 1), pauli(3, 1)}};
        constexpr int steps = 4;
        Matrix rho(2);
        rho(r, c) = 1;
        for (int step = 0; step < steps; ++step) {
            Matrix term = rho;
            for (int order = 1; order < 20; ++order) {
                Matrix next(2);
                for (std::size_t k = 0; k < jumps.weights.size(); ++k) {
                    const Matrix& l = jumps.unitaries[k];
                    const double scale = jumps.weights[k] * call.duration.seconds() / steps / order;
                    add_scaled(next, l * term * adjoint(l), scale);
                    add_scaled(next, adjoint(l) * l * term, -scale / 2);
                    add_scaled(next, term * adjoint(l) * l, -scale / 2);
                }
                term = next;
                add_scaled(rho, term, 1);
            }
        }
        return rho;
    }

    /// The columns of the Cholesky factor of the Choi matrix.
    static Channel relaxation(const Call& call) {
        const std::vector<Matrix> images{relaxed(call, 0, 0), relaxed(call, 0, 1), relaxed(call, 1, 0),
                                         relaxed(call, 1, 1)};
        Matrix choi = tabulate(4, [&](auto r, auto c) { return images[r % 2 * 2 + c % 2](r / 2, c / 2); });
        Channel channel;
        for (std::size_t k = 0; k < 4; ++k) {
            const double pivot = choi(k, k).real();
            if (pivot < 1e-14) continue;
            const Matrix column = tabulate(2, [&](auto r, auto c) { return choi(2 * r + c, k) / std::sqrt(pivot); });
            choi = tabulate(4, [&](auto r, auto c) { return choi(r, c) - choi(r, k) * choi(k, c) / pivot; });
            channel.weights.push_back(1);
            channel.unitaries.push_back(column);
        }
        return channel;
    }

    [[nodiscard]] Complex density(const State& state, std::size_t r, std::size_t c) const {
        return kets_ ? state.entries[r] * std::conj(state.entries[c]) : state.entries[r * state.dimension() + c];
    }

    [[nodiscard]] Matrix reduced(const State& state, const std::vector<Qubit>& kept) const {
        const std::size_t mask = state.index(kept, ~std::size_t{0});
        return tabulate(std::size_t{1} << kept.size(), [&](std::size_t r, std::size_t c) {
            const std::size_t row = state.index(kept, r);
            const std::size_t column = state.index(kept, c);
            Complex sum = 0;
            for (std::size_t rest = 0; rest < state.dimension(); ++rest) {
                if ((rest & mask) == 0) sum += density(state, rest | row, rest | column);
            }
            return sum;
        });
    }

    /// The first of `qubits` gives the highest bit of the outcome.
    std::size_t measure(State& state, const std::vector<Qubit>& qubits, std::uint64_t sample,
                        std::uint64_t draw) const {
        std::vector<std::size_t> bits(qubits.size());
        std::ranges::transform(qubits, bits.begin(), [&](Qubit qubit) { return state.bit(qubit); });
        std::vector<double> weights(std::size_t{1} << qubits.size());
        for (std::size_t k = 0; k < state.dimension(); ++k) {
            std::size_t value = 0;
            for (const std::size_t bit : bits) value = 2 * value + ((k & bit) != 0 ? 1 : 0);
            weights[value] += density(state, k, k).real();
        }
        const std::size_t outcome = pick(weights, sample, draw);

        State left{state.without(qubits), {}};
        const auto old = [&](std::size_t k) { return state.index(left.qubits, k) | state.index(qubits, outcome); };
        for (std::size_t r = 0; r < left.dimension(); ++r) {
            if (kets_) left.entries.push_back(state.entries[old(r)] / std::sqrt(weights[outcome]));
            for (std::size_t c = 0; c < left.dimension() && !kets_; ++c) {
                left.entries.push_back(density(state, old(r), old(c)) / weights[outcome]);
            }
        }
        state = left;
        return outcome;
    }

    void discard(State& state, Qubit qubit, std::uint64_t sample) const {
        if (kets_) {
            measure(state, {qubit}, sample, 3);
        } else {
            const Matrix rest = reduced(state, state.without({qubit}));
            state = {state.without({qubit}), {rest.entries().begin(), rest.entries().end()}};
        }
    }

    [[nodiscard]] State product(const State& a, const State& b) const {
        State result{a.qubits, {}};
        result.qubits.insert(result.qubits.end(), b.qubits.begin(), b.qubits.end());
        const std::size_t n = b.dimension();
        for (std::size_t r = 0; r < result.dimension(); ++r) {
            if (kets_) result.entries.push_back(a.entries[r / n] * b.entries[r % n]);
            for (std::size_t c = 0; c < result.dimension() && !kets_; ++c) {
                result.entries.push_back(density(a, r / n, c / n) * density(b, r % n, c % n));
            }
        }
        return result;
    }

    /// The product of all the states that hold any of the qubits, which stands in for them from now on.
    State& joined(const std::vector<Qubit>& qubits) {
        State all;
        std::erase_if(states_, [&](const State& state) {
            if (state.without(qubits).size() == state.qubits.size()) return state.qubits.empty();
            all = product(all, state);
            return true;
        });
        if (all.qubits.size() - all.without(qubits).size() != qubits.size()) throw std::logic_error("no such qubit");
        return states_.emplace_back(all);
    }

    void set(const Call& call) {
        std::vector<double> weights;
        weights.reserve(call.mixed_state.size());
        for (const WeightedKet& source : call.mixed_state) weights.push_back(source.weight);
        State state{call.qubits, call.mixed_state[pick(weights, call.stamp.sample, 1)].amplitudes};
        if (!kets_) {
            const Matrix rho = tabulate(state.dimension(), [&](std::size_t r, std::size_t c) {
                Complex sum = 0;
                for (const auto& [weight, ket] : call.mixed_state) sum += weight * ket[r] * std::conj(ket[c]);
                return sum;
            });
            state.entries.assign(rho.entries().begin(), rho.entries().end());
        }
        states_.push_back(state);
    }

    std::size_t run_circuit(State& state, const Call& call) const {
        std::vector<Qubit> measured;
        std::uint64_t draw = 5;
        for (const Element& element : call.elements) {
            std::vector<Qubit> on;
            on.reserve(element.qubits.size());
            for (const unsigned q : element.qubits) on.push_back(call.qubits[q]);
            if (element.name == Element::measure) {
                measured.insert(measured.begin(), on[0]);
                continue;
            }
            const Channel channel = channel_of(element);
            if (element.name == Element::kraus) {
                apply_kraus(state, channel, on, call.stamp.sample, draw);
            } else {
                apply(state, channel, on, pick(channel.weights, call.stamp.sample, draw));
            }
            if (std::count_if(channel.weights.begin(), channel.weights.end(), [](double w) { return w > 0; }) > 1)
                ++draw;
        }
        return measure(state, measured, call.stamp.sample, 0);
    }

    /// Each Poisson process counts for its parity alone.
    void idle(State& state, const Call& call) const {
        if (std::isfinite(call.t1)) return apply_kraus(state, relaxation(call), call.qubits, call.stamp.sample, 2);
        std::vector<double> net{1, 0, 0, 0};
        for (std::size_t error = 1; error < 4; ++error) {
            const double odd = (1 - std::exp(-2 * call.rates[error - 1] * call.duration.seconds())) / 2;
            const std::vector<double> before = net;
            for (std::size_t k = 0; k < 4; ++k) net[k] = (1 - odd) * before[k] + odd * before[k ^ error];
        }
        const std::size_t picked = pick({net[1], net[2], net[3], net[0]}, call.stamp.sample, 2);
        apply(state, pauli_channel(net, 1), call.qubits, (picked + 1) % 4);
    }

    Answer answer(const Call& call) {
        if (call.name == Call::set) {
            set(call);
            return {};
        }
        if (call.name == Call::get || call.name == Call::take_pair) {
            const std::vector<State> apart = states_;
            const Matrix rho = reduced(joined(call.qubits), call.qubits);
            states_ = apart;
            if (call.name == Call::get) return answer_from(rho);
            discard(joined({call.qubits[0]}), call.qubits[0], call.stamp.sample);
            discard(joined({call.qubits[1]}), call.qubits[1], split(call.stamp.sample, 4));
            return {(rho(0, 0) + rho(0, 3) + rho(3, 0) + rho(3, 3)).real() / 2};
        }
        State& state = joined(call.qubits);
        if (call.name == Call::run) return {static_cast<double>(run_circuit(state, call))};
        if (call.name == Call::idle) idle(state, call);
        if (call.name == Call::discard) discard(state, call.qubits[0], call.stamp.sample);
        return {};
    }

    bool kets_;
    std::vector<State> states_;
};

}  // namespace

std::vector<Answer> oracle_answers(const Script& script, Formalism formalism) { return Oracle::run(script, formalism); }

}  // namespace herald::qsm::test
