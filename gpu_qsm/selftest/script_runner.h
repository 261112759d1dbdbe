#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

#include "herald/gpu_qsm/dense/dense_engine.h"
#include "herald/gpu_qsm/local/local_qsm.h"
#include "herald/gpu_qsm/selftest/script.h"
#include "herald/support/random.h"

namespace herald::qsm::test {

/// Runs a script on the product. It cuts the script into random windows, and logs each window node by node, as a worker
/// would.
class ScriptRunner {
  public:
    explicit ScriptRunner(Script script) : script_(std::move(script)) {
        for (const Call& call : script_) entries_.push_back(add_entry(call));
    }

    [[nodiscard]] const Catalog& catalog() const { return catalog_; }

    /// Runs the script directly on an engine, and returns the answer to each call. A window ends after each event with
    /// probability `cut`, drawn from `seed`.
    std::vector<Answer> run_script(DenseEngine& engine, double cut, std::uint64_t seed) const {
        using enum Operation::Kind;
        std::vector<Answer> answers(script_.size());
        Log log;
        Results results;
        for (const std::vector<std::size_t>& window : windows(cut, seed)) {
            log.clear();
            for (const std::size_t k : window) {
                const Call& call = script_[k];
                const auto kind = std::array{set, run, idle, discard, get, take_pair}[call.name];
                Operation& operation = log.add(kind, call.stamp, entries_[k], call.qubits);
                if (kind == idle) operation.extra = call.duration.ps;
            }
            engine.run(log, results);
            for (std::uint32_t index = 0; index < window.size(); ++index) {
                const Call::Name name = script_[window[index]].name;
                Answer& answer = answers[window[index]];
                if (name == Call::run) answer = {static_cast<double>(results.outcomes[index])};
                if (name == Call::take_pair) answer = {results.fidelities[index]};
                if (name == Call::get) answer = answer_from(results.states.at(index));
            }
        }
        return answers;
    }

    /// Does the same through `LocalQsm`. `cluster.at(qubit)` must give the qubit's local QSM, and `cluster.settle()`
    /// and `cluster.next_window()` must take all of them through the end of a window.
    template <class Cluster>
    std::vector<Answer> run_script(Cluster& cluster, double cut, std::uint64_t seed) const {
        std::vector<Answer> answers(script_.size());
        std::vector<Deferred> handles(script_.size());
        for (const std::vector<std::size_t>& window : windows(cut, seed)) {
            for (const std::size_t k : window)
                handles[k] = log(cluster.at(script_[k].qubits[0]), script_[k], entries_[k]);
            cluster.settle();
            for (const std::size_t k : window) {
                const LocalQsm& qsm = cluster.at(script_[k].qubits[0]);
                if (script_[k].name == Call::run) answers[k] = {static_cast<double>(qsm.outcome(handles[k]))};
                if (script_[k].name == Call::take_pair) answers[k] = {qsm.fidelity(handles[k])};
                if (script_[k].name == Call::get) answers[k] = answer_from(qsm.state(handles[k]));
            }
            cluster.next_window();
        }
        return answers;
    }

  private:
    static Circuit& append(Circuit& circuit, const Element& element) {
        const auto& [name, on, numbers, matrices] = element;
        // clang-format off
        switch (name) {
            case Element::h: return circuit.h(on[0]);
            case Element::x: return circuit.x(on[0]);
            case Element::y: return circuit.y(on[0]);
            case Element::z: return circuit.z(on[0]);
            case Element::s: return circuit.s(on[0]);
            case Element::sdg: return circuit.sdg(on[0]);
            case Element::t: return circuit.t(on[0]);
            case Element::tdg: return circuit.tdg(on[0]);
            case Element::rx: return circuit.rx(on[0], numbers[0]);
            case Element::ry: return circuit.ry(on[0], numbers[0]);
            case Element::rz: return circuit.rz(on[0], numbers[0]);
            case Element::cx: return circuit.cx(on[0], on[1]);
            case Element::cz: return circuit.cz(on[0], on[1]);
            case Element::swap: return circuit.swap(on[0], on[1]);
            case Element::unitary: return circuit.unitary(matrices[0], on);
            case Element::pauli_noise: return circuit.pauli_noise(on[0], numbers[0], numbers[1], numbers[2]);
            case Element::depolarize: return circuit.depolarize(on, numbers[0]);
            case Element::twirl: return circuit.twirl(on[0], on[1]);
            case Element::kraus: return circuit.kraus(matrices, on);
            case Element::measure: return circuit.measure(on[0]);
            case Element::mixture: break;
        }
        // clang-format on
        std::vector<WeightedUnitary> unitaries;
        unitaries.reserve(numbers.size());
        for (std::size_t k = 0; k < numbers.size(); ++k) unitaries.push_back({numbers[k], matrices[k]});
        return circuit.mixture(unitaries, on);
    }

    static Deferred log(LocalQsm& qsm, const Call& call, std::uint32_t entry) {
        if (call.name == Call::run) return qsm.run(call.stamp, CircuitId{entry}, call.qubits);
        if (call.name == Call::get) return qsm.get(call.stamp, call.qubits);
        if (call.name == Call::take_pair) return qsm.take_pair(call.stamp, call.qubits[0], call.qubits[1]);
        if (call.name == Call::set) qsm.set(call.stamp, PreparationId{entry}, call.qubits);
        if (call.name == Call::idle) qsm.idle(call.stamp, NoiseId{entry}, call.qubits[0], call.duration);
        if (call.name == Call::discard) qsm.discard(call.stamp, call.qubits[0]);
        return {};
    }

    std::uint32_t add_entry(const Call& call) {
        const auto add = [&](const auto& entry) { return static_cast<std::uint32_t>(catalog_.add(entry)); };
        if (call.name == Call::idle)
            return add(IdleNoise::relaxation(call.t1, call.t2, {call.rates[0], call.rates[1], call.rates[2]}));
        if (call.name == Call::set) return add(Preparation::mixture(call.mixed_state));
        if (call.name != Call::run) return 0;
        Circuit circuit(static_cast<unsigned>(call.qubits.size()));
        for (const Element& element : call.elements) append(circuit, element);
        return add(circuit);
    }

    [[nodiscard]] std::vector<std::vector<std::size_t>> windows(double cut, std::uint64_t seed) const {
        Random random(seed);
        std::vector<std::vector<std::size_t>> result(1);
        for (std::size_t k = 0; k < script_.size(); ++k) {
            if (k > 0 && script_[k].stamp.key != script_[k - 1].stamp.key && random.chance(cut)) result.emplace_back();
            result.back().push_back(k);
        }
        const auto turn = [&](std::size_t k) { return split(seed, script_[k].qubits[0].site()); };
        for (std::vector<std::size_t>& window : result) {
            std::stable_sort(window.begin(), window.end(), [&](auto a, auto b) { return turn(a) < turn(b); });
        }
        return result;
    }

    Script script_;
    Catalog catalog_;
    std::vector<std::uint32_t> entries_;
};

}  // namespace herald::qsm::test
