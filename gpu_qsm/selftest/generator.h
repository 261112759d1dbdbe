#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <vector>

#include "herald/gpu_qsm/selftest/script.h"
#include "herald/support/random.h"

namespace herald::qsm::test {

/// What kind of script to make.
struct ScriptOptions {
    std::size_t calls = 40;
    std::size_t max_state = 4;  ///< In qubits.
    bool clifford = false;      ///< Whether to keep to what the Bell-diagonal formalism can hold.
    bool noisy = true;          ///< Whether there may be noise, mixed states and discards.
    bool damping = false;       ///< Whether there may be Kraus channels and relaxation.
};

/// Returns the options for noisy scripts that this formalism can run.
inline ScriptOptions options_for(Formalism formalism, std::size_t calls, std::size_t max_state = 4) {
    return {calls, max_state, formalism == Formalism::bell_diagonal, true};
}

/// Returns the options for scripts with Kraus channels and relaxation, which the Bell-diagonal formalism cannot run.
inline ScriptOptions damping_options(std::size_t calls, std::size_t max_state) {
    return {calls, max_state, false, true, true};
}

/// A generated script uses the sites below this number.
inline constexpr std::uint32_t script_sites = 6;

/// Makes random scripts that are valid under any placement of the sites.
class ScriptGenerator {
  public:
    ScriptGenerator(std::uint64_t seed, const ScriptOptions& options) : random_(seed), options_(options) {}

    /// Returns the number of calls that the options ask for, followed by a `get` of each state that is left.
    Script script() {
        Script script;
        while (script.size() < options_.calls) {
            Call call = next_call();
            if (call.qubits.empty()) continue;
            stamp(call, script.empty() ? nullptr : &script.back());
            script.push_back(call);
        }
        // Whatever is left must be right too.
        for (const Group& group : groups_) {
            Call call;
            call.name = Call::get;
            call.qubits.assign(group.begin(), group.begin() + std::min<std::ptrdiff_t>(std::ssize(group), 3));
            stamp(call, nullptr);
            script.push_back(call);
        }
        return script;
    }

    /// How many of the circuits so far ran on a state of at least this many qubits.
    [[nodiscard]] std::ptrdiff_t runs_on(std::size_t qubits) const {
        return std::count_if(run_sizes_.begin(), run_sizes_.end(), [&](std::size_t size) { return size >= qubits; });
    }

  private:
    using Group = std::vector<Qubit>;

    std::size_t below(std::size_t bound) { return random_.below(bound); }

    template <class T>
    std::vector<T> some_of(std::vector<T> items, std::size_t count) {
        for (std::size_t k = 0; k < count; ++k) std::swap(items[k], items[k + below(items.size() - k)]);
        items.resize(count);
        return items;
    }

    /// Many calls share an instant, and some calls of one node share an event.
    void stamp(Call& call, const Call* last) {
        if (last == nullptr || last->qubits[0].site() != call.qubits[0].site() || random_.chance(0.5)) {
            if (random_.chance(0.5)) {
                key_.origin += 1 + (below(2) << EventKey::counter_bits);
            } else {
                key_ = {key_.time + Time{std::int64_t{1} << below(50)}, below(4) << EventKey::counter_bits};
            }
        }
        call.stamp = {key_, random_.bits()};
    }

    std::vector<double> distribution(std::size_t size) {
        std::vector<double> weights(size);
        for (double& weight : weights) weight = 0.05 + random_.uniform();
        const double sum = std::accumulate(weights.begin(), weights.end(), 0.0);
        for (double& weight : weights) weight /= sum;
        return weights;
    }

    /// A product of rotations of two basis states each.
    Matrix any_unitary(std::size_t qubits) {
        Matrix u = Matrix::identity(std::size_t{1} << qubits);
        for (std::size_t round = 0; round < 2 * u.dimension(); ++round) {
            const std::size_t a = below(u.dimension());
            const std::size_t b = (a + 1 + below(u.dimension() - 1)) % u.dimension();
            const double angle = 1.5 * random_.uniform();
            const Complex cos = std::polar(std::cos(angle), 7 * random_.uniform());
            const Complex sin = std::polar(std::sin(angle), 7 * random_.uniform());
            for (std::size_t c = 0; c < u.dimension(); ++c) {
                const Complex top = cos * u(a, c) + sin * u(b, c);
                u(b, c) = std::conj(cos) * u(b, c) - std::conj(sin) * u(a, c);
                u(a, c) = top;
            }
        }
        return u;
    }

    /// The blocks down the first columns of a unitary on more qubits.
    std::vector<Matrix> any_channel(std::size_t qubits) {
        const Matrix u = any_unitary(qubits + 1 + below(2));
        const std::size_t n = std::size_t{1} << qubits;
        std::vector operators(u.dimension() / n, Matrix(n));
        for (std::size_t r = 0; r < u.dimension(); ++r) {
            for (std::size_t c = 0; c < n; ++c) operators[r / n](r % n, c) = u(r, c);
        }
        return operators;
    }

    std::vector<WeightedKet> mixed_state(std::size_t qubits) {
        const double r = std::sqrt(0.5);
        const std::vector<std::vector<Complex>> bell{{r, 0, 0, r}, {0, r, r, 0}, {0, r, -r, 0}, {r, 0, 0, -r}};
        const bool stabilizer = options_.clifford || random_.chance(0.6);
        std::vector<WeightedKet> result;
        for (const double weight : distribution(options_.noisy ? 1 + below(std::size_t{2} * qubits) : 1)) {
            std::vector<Complex> ket(std::size_t{1} << qubits);
            if (!stabilizer) {
                std::copy_n(any_unitary(qubits).entries().begin(), ket.size(), ket.begin());
            } else if (qubits == 2) {
                ket = bell[below(4)];
            } else {
                ket[below(ket.size())] = 1;
            }
            result.push_back({weight, ket});
        }
        return result;
    }

    Element element(const std::vector<unsigned>& free) {
        using enum Element::Name;
        std::vector names{h, h, x, y, z, s, sdg};
        const bool two = free.size() > 1;
        if (two) names.insert(names.end(), {cx, cx, cx, cz, Element::swap});
        if (!options_.clifford) names.insert(names.end(), {t, tdg, rx, ry, rz, Element::unitary});
        if (options_.noisy) names.insert(names.end(), {pauli_noise, depolarize});
        if (options_.noisy && !options_.clifford) names.insert(names.end(), {mixture, two ? twirl : mixture});
        if (options_.damping) names.insert(names.end(), 6, kraus);

        Element result{names[below(names.size())], {}, {}, {}};
        const Element::Name name = result.name;
        std::size_t size = name == cx || name == cz || name == Element::swap || name == twirl ? 2 : 1;
        if (name == depolarize || name == mixture) size += below(two ? 2 : 1);
        if (name == Element::unitary || name == kraus) size += below(std::min<std::size_t>(free.size(), 3));
        result.qubits = some_of(free, size);
        if (name == rx || name == ry || name == rz) result.numbers = {14 * random_.uniform() - 7};
        if (name == pauli_noise) result.numbers = {0.3 * random_.uniform(), below(2) == 0 ? 0 : 0.1, 0.2};
        if (name == depolarize) result.numbers = {std::vector{0.0, 1.0, 0.3, 0.6}[below(4)]};
        if (name == mixture) result.numbers = distribution(3);
        if (name == Element::unitary) result.matrices = {any_unitary(size)};
        if (name == mixture) result.matrices = {any_unitary(size), any_unitary(size), any_unitary(size)};
        if (name == kraus) result.matrices = any_channel(size);
        return result;
    }

    /// Circuits recur, so that batches form.
    std::vector<Element> circuit(std::size_t qubits) {
        circuits_.resize(std::max(circuits_.size(), qubits + 1));
        auto& known = circuits_[qubits];
        if (!known.empty() && random_.chance(0.5)) return known[below(known.size())];

        std::vector<unsigned> free(qubits);
        std::iota(free.begin(), free.end(), 0U);
        std::vector<Element> elements;
        for (std::size_t left = below(8); left > 0 && !free.empty(); --left) {
            if (random_.chance(0.15)) {
                elements.push_back({Element::measure, some_of(free, 1), {}, {}});
                std::erase(free, elements.back().qubits[0]);
            } else {
                elements.push_back(element(free));
            }
        }
        return known.emplace_back(elements);
    }

    /// Up to `count` qubits that one node may name: they are in states that have a qubit at its site.
    std::vector<Qubit> reachable(std::size_t count) {
        const auto smaller = [](const Group& a, const Group& b) { return a.size() < b.size(); };
        const Group& home = random_.chance(0.4) ? *std::max_element(groups_.begin(), groups_.end(), smaller)
                                                : groups_[below(groups_.size())];
        const Qubit first = home[below(home.size())];
        Group candidates = home;
        for (const Group& group : groups_) {
            const bool here =
                std::any_of(group.begin(), group.end(), [&](Qubit q) { return q.site() == first.site(); });
            if (&group != &home && here && candidates.size() + group.size() <= options_.max_state) {
                candidates.insert(candidates.end(), group.begin(), group.end());
            }
        }
        std::erase(candidates, first);
        std::vector<Qubit> qubits = some_of(candidates, std::min(count - 1, candidates.size()));
        qubits.insert(qubits.begin(), first);
        return qubits;
    }

    void join(const std::vector<Qubit>& qubits) {
        Group all;
        std::erase_if(groups_, [&](const Group& group) {
            if (std::find_first_of(group.begin(), group.end(), qubits.begin(), qubits.end()) == group.end())
                return false;
            all.insert(all.end(), group.begin(), group.end());
            return true;
        });
        groups_.push_back(all);
        run_sizes_.push_back(all.size());
    }

    void remove(Qubit qubit) {
        for (Group& group : groups_) std::erase(group, qubit);
        std::erase(groups_, Group{});
        if (random_.chance(0.3)) dead_.push_back(qubit);
    }

    Call next_set() {
        Call call;
        for (std::size_t left = std::vector<std::size_t>{1, 2, 2, 2, 3}[below(5)]; left > 0; --left) {
            if (dead_.empty()) dead_.push_back(Qubit::at(static_cast<std::uint32_t>(below(script_sites)), ++serial_));
            call.qubits.push_back(dead_.back());
            dead_.pop_back();
        }
        call.mixed_state = mixed_state(call.qubits.size());
        groups_.push_back(call.qubits);
        return call;
    }

    Call next_call() {
        if (groups_.empty() || random_.chance(groups_.size() < 8 ? 0.5 : 0.1)) return next_set();
        using enum Call::Name;
        Call call;
        call.name = std::vector{run, run, run, run, run, get, idle, discard, take_pair}[below(options_.noisy ? 9 : 6)];
        if (call.name == run) {
            call.qubits = reachable(1 + below(4));
            call.elements = circuit(call.qubits.size());
            join(call.qubits);
            for (const Element& element : call.elements) {
                if (element.name == Element::measure) remove(call.qubits[element.qubits[0]]);
            }
        } else if (call.name == get) {
            call.qubits = reachable(1 + below(3));
        } else if (call.name == idle) {
            call.qubits = reachable(1);
            call.rates = below(2) == 0 ? std::vector{0.3, 0.3, 0.3} : std::vector{0.1, 0.0, 0.7};
            call.duration = Time{static_cast<std::int64_t>(below(second.ps))};
            if (options_.damping && random_.chance(0.8)) {
                call.t1 = 0.7;
                call.t2 = below(2) == 0 ? 1.4 : 0.5;
                if (below(2) == 0) call.rates = {0, 0, 0};
            }
        } else {
            call.qubits = reachable(call.name == discard ? 1 : 2);
            if (call.name == take_pair && call.qubits.size() < 2) return {};
            for (const Qubit qubit : call.qubits) remove(qubit);
        }
        return call;
    }

    Random random_;
    ScriptOptions options_;
    EventKey key_;
    std::uint64_t serial_ = 0;
    std::vector<std::size_t> run_sizes_;
    std::vector<Group> groups_;                                ///< The qubits of each state.
    std::vector<Qubit> dead_;                                  ///< To be set anew.
    std::vector<std::vector<std::vector<Element>>> circuits_;  ///< By number of qubits.
};

}  // namespace herald::qsm::test
