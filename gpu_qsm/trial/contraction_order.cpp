#include "herald/gpu_qsm/trial/contraction_order.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <numeric>
#include <utility>

#include "herald/gpu_qsm/circuit/pauli.h"

namespace herald::qsm {
namespace {

/// No machine holds a state of this many pairs, so no order that needs one is looked into.
constexpr unsigned max_searched_pairs = 32;

/// Bit p is set if all of a channel commutes with Pauli matrix p on the qubit at this position.
unsigned axes_of(const Trial::Channel& channel, unsigned position) {
    const std::size_t qubits = channel[0][0].matrix.dimension() / 2;
    unsigned axes = 0;
    for (PauliString axis = pauli_x; axis <= pauli_z; ++axis) {
        const Matrix pauli = pauli_matrix(axis << (2 * position), qubits);
        const auto commutes = [&](const Trial::Summand& piece) {
            Matrix difference = pauli * piece.matrix;
            add_scaled(difference, piece.matrix * pauli, -1);
            return std::ranges::all_of(difference.entries(), [](Complex entry) { return std::norm(entry) < 1e-30; });
        };
        const auto all_commute = [&](const Trial::Operator& pieces) { return std::ranges::all_of(pieces, commutes); };
        if (std::ranges::all_of(channel, all_commute)) axes |= 1U << axis;
    }
    return axes;
}

/// The steps on each qubit, in runs that share an axis there. Only the order of the runs matters.
struct CommutingRuns {
    explicit CommutingRuns(const Trial& trial) : by_qubit(2 * trial.pair_uses.size()) {
        std::vector<std::array<unsigned, 2>> channel_axes;
        for (const Trial::Channel& channel : trial.channels) {
            const unsigned last = axes_of(channel, 0);
            channel_axes.push_back({channel[0][0].matrix.dimension() == 2 ? last : axes_of(channel, 1), last});
        }
        std::vector<unsigned> shared_axes(by_qubit.size());
        for (std::uint32_t step = 0; step < trial.steps.size(); ++step) {
            const auto& [channel, qubits] = trial.steps[step];
            of_step.emplace_back();
            for (std::size_t k = 0; k < qubits.size(); ++k) {
                auto& runs = by_qubit[qubits[k]];
                unsigned& axes = shared_axes[qubits[k]];
                axes &= channel_axes[channel][k];
                if (axes == 0) {
                    axes = channel_axes[channel][k];
                    runs.emplace_back();
                }
                runs.back().push_back(step);
                of_step.back()[k] = runs.size() - 1;
            }
        }
    }

    std::vector<std::vector<std::vector<std::uint32_t>>> by_qubit;
    std::vector<std::array<std::size_t, 2>> of_step;  ///< Its run on each of its qubits.
};

class OrderBuilder {
  public:
    OrderBuilder(const Trial& trial, const CommutingRuns& runs)
        : trial_(trial),
          runs_(runs),
          done_(trial.steps.size()),
          front_(runs.by_qubit.size()),
          done_in_front_(runs.by_qubit.size()),
          state_of_(trial.pair_uses.size()),
          members_(trial.pair_uses.size()),
          open_(trial.pair_uses.size()) {
        for (unsigned pair = 0; pair < state_of_.size(); ++pair) {
            state_of_[pair] = open_[pair].state = pair;
            members_[pair] = {pair};
            read_out_if_finished(pair);
        }
    }

    /// Again and again, finishes the pair that takes the smallest state and then the fewest steps.
    void finish_cheapest_pairs() {
        while (true) {
            LightCone best{max_searched_pairs, {}};
            for (unsigned pair = 0; pair < state_of_.size(); ++pair) {
                if (finished(pair) || trial_.pair_uses[pair] == Trial::PairUse::returned) continue;
                LightCone cone = light_cone_of(pair, best.pairs);
                if (cone.pairs < best.pairs || (cone.pairs == best.pairs && cone.steps.size() < best.steps.size())) {
                    best = std::move(cone);
                }
            }
            if (best.steps.empty()) return;
            std::ranges::sort(best.steps);
            for (const std::uint32_t step : best.steps) take(step);
        }
    }

    /// Takes the steps that are left in the trial's own order.
    ContractionOrder finish() {
        for (std::uint32_t step = 0; step < done_.size(); ++step) take(step);
        for (unsigned state = 0; state < state_of_.size(); ++state) {
            close(state);
            if (state_of_[state] == state) result_.final_states.push_back(state);
        }
        std::vector<bool> joins_later(state_of_.size());
        for (std::size_t k = result_.contractions.size(); k-- > 0;) {
            ContractionOrder::Contraction& contraction = result_.contractions[k];
            contraction.after_last_join = !joins_later[contraction.state];
            if (contraction.joined) joins_later[contraction.state] = joins_later[*contraction.joined] = true;
        }
        return std::move(result_);
    }

  private:
    /// The steps that a pair still waits for, and the live pairs of the state in which they end.
    struct LightCone {
        std::size_t pairs = 0;
        std::vector<std::uint32_t> steps;
    };

    /// Stops early once there are more than `most_pairs`.
    [[nodiscard]] LightCone light_cone_of(unsigned pair, std::size_t most_pairs) const {
        LightCone cone;
        std::vector<unsigned> states;
        std::map<unsigned, std::size_t> reached;  // By qubit, how many of its runs are in the cone.
        std::vector<std::pair<unsigned, std::size_t>> wanted;
        for (const unsigned qubit : {2 * pair, 2 * pair + 1}) wanted.emplace_back(qubit, runs_.by_qubit[qubit].size());
        for (std::size_t next = 0; next < wanted.size() && cone.pairs <= most_pairs; ++next) {
            const auto [qubit, end] = wanted[next];
            if (const unsigned state = state_of_[qubit / 2]; std::ranges::find(states, state) == states.end()) {
                states.push_back(state);
                cone.pairs += members_[state].size();
            }
            for (std::size_t& run = reached.try_emplace(qubit, front_[qubit]).first->second; run < end; ++run) {
                for (const std::uint32_t step : runs_.by_qubit[qubit][run]) {
                    if (done_[step]) continue;
                    cone.steps.push_back(step);
                    const std::vector<unsigned>& qubits = trial_.steps[step].qubits;
                    for (std::size_t k = 0; k < qubits.size(); ++k) {
                        if (qubits[k] != qubit) wanted.emplace_back(qubits[k], runs_.of_step[step][k]);
                    }
                }
            }
        }
        return cone;
    }

    [[nodiscard]] bool finished(unsigned pair) const {
        const auto through = [&](unsigned qubit) { return front_[qubit] == runs_.by_qubit[qubit].size(); };
        return through(2 * pair) && through(2 * pair + 1);
    }

    [[nodiscard]] bool ready_within(std::uint32_t step, unsigned state) const {
        const std::vector<unsigned>& qubits = trial_.steps[step].qubits;
        for (std::size_t k = 0; k < qubits.size(); ++k) {
            if (state_of_[qubits[k] / 2] != state || front_[qubits[k]] != runs_.of_step[step][k]) return false;
        }
        return !done_[step];
    }

    /// All that the step waits for is done.
    void take(std::uint32_t step) {
        if (done_[step]) return;
        const std::vector<unsigned>& qubits = trial_.steps[step].qubits;
        const unsigned one = state_of_[qubits.front() / 2];
        const unsigned other = state_of_[qubits.back() / 2];
        if (one != other) {
            exhaust(one);
            exhaust(other);
            join(one, other);
        }
        apply(step);
    }

    /// Does all that can be done in a state before it grows.
    void exhaust(unsigned state) {
        for (bool progress = true; progress;) {
            progress = false;
            for (const unsigned pair : std::vector(members_[state])) {
                for (const unsigned qubit : {2 * pair, 2 * pair + 1}) {
                    if (front_[qubit] == runs_.by_qubit[qubit].size()) continue;
                    for (const std::uint32_t step : runs_.by_qubit[qubit][front_[qubit]]) {
                        if (!ready_within(step, state)) continue;
                        apply(step);
                        progress = true;
                    }
                }
            }
        }
    }

    void join(unsigned larger, unsigned smaller) {
        if (members_[larger].size() < members_[smaller].size()) std::swap(larger, smaller);
        close(larger);
        close(smaller);
        open_[larger].joined = smaller;
        std::ranges::replace(state_of_, smaller, larger);
        std::ranges::copy(std::exchange(members_[smaller], {}), std::back_inserter(members_[larger]));
        result_.live_pairs = std::max(result_.live_pairs, static_cast<unsigned>(members_[larger].size()));
    }

    void apply(std::uint32_t step) {
        done_[step] = true;
        const std::vector<unsigned>& qubits = trial_.steps[step].qubits;
        open_[state_of_[qubits[0] / 2]].steps.push_back(step);
        for (const unsigned qubit : qubits) {
            if (++done_in_front_[qubit] < runs_.by_qubit[qubit][front_[qubit]].size()) continue;
            done_in_front_[qubit] = 0;
            ++front_[qubit];
            read_out_if_finished(qubit / 2);
        }
    }

    void read_out_if_finished(unsigned pair) {
        if (!finished(pair) || trial_.pair_uses[pair] == Trial::PairUse::returned) return;
        const unsigned state = state_of_[pair];
        open_[state].finished_pair = pair;
        std::erase(members_[state], pair);
        close(state);
    }

    void close(unsigned state) {
        ContractionOrder::Contraction& contraction = open_[state];
        if (contraction.joined || contraction.finished_pair || !contraction.steps.empty())
            result_.contractions.push_back(std::exchange(contraction, {state}));
    }

    const Trial& trial_;
    const CommutingRuns& runs_;
    std::vector<bool> done_;
    std::vector<std::size_t> front_;  ///< By qubit, its first run that is not done.
    std::vector<std::size_t> done_in_front_;
    std::vector<unsigned> state_of_;
    std::vector<std::vector<unsigned>> members_;  ///< By state, its live pairs.
    std::vector<ContractionOrder::Contraction> open_;
    ContractionOrder result_;
};

}  // namespace

ContractionOrder plan_contraction_order(const Trial& trial) {
    const CommutingRuns runs(trial);
    ContractionOrder as_written = OrderBuilder(trial, runs).finish();
    OrderBuilder builder(trial, runs);
    builder.finish_cheapest_pairs();
    ContractionOrder greedy = builder.finish();
    return greedy.live_pairs <= as_written.live_pairs ? std::move(greedy) : std::move(as_written);
}

Footprint footprint_of(const Trial& trial, const ContractionOrder& order, const PairBits& bits) {
    // A pool never shrinks, so each counts with the most states that it holds at any time.
    struct Pool {
        unsigned held = 0;
        unsigned most = 0;
    };
    std::map<unsigned, Pool> pools;
    const auto hold = [&](unsigned size) { pools[size].most = std::max(pools[size].most, ++pools[size].held); };
    std::vector<unsigned> stored(trial.pair_uses.size(), bits.live + bits.extra);
    std::vector<unsigned> working = stored;
    for (const unsigned size : stored) hold(size);
    const auto store = [&](unsigned state) {
        --pools[stored[state]].held;
        hold(stored[state] = working[state]);
    };

    Footprint footprint{bits.live + bits.extra};
    for (const ContractionOrder::Contraction& contraction : order.contractions) {
        unsigned& size = working[contraction.state];
        if (contraction.joined) {
            store(contraction.state);
            store(*contraction.joined);
            --pools[stored[*contraction.joined]].held;
            size += stored[*contraction.joined] - bits.extra;
        }
        footprint.longest_bits = std::max(footprint.longest_bits, size);
        footprint.work += std::exp2(size) * static_cast<double>(contraction.steps.size() + 2);
        if (bits.stores_longest) store(contraction.state);
        if (!contraction.finished_pair) continue;
        unsigned left =
            trial.pair_uses[*contraction.finished_pair] == Trial::PairUse::checked ? bits.checked : bits.rated;
        if (bits.only_after_last_join && !contraction.after_last_join) left = 0;
        size -= bits.live - left;
        if (left != bits.live) store(contraction.state);
    }

    // The host's copy of what is left, and the back end's working copy.
    double numbers = std::exp2(footprint.longest_bits);
    for (const unsigned state : order.final_states) {
        store(state);
        numbers += std::exp2(stored[state]);
    }
    for (const auto& [size, pool] : pools) numbers += pool.most * std::exp2(size);
    footprint.bytes = sizeof(double) * numbers;
    return footprint;
}

}  // namespace herald::qsm
