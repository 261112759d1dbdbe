#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "herald/gpu_qsm/trial/trial.h"

namespace herald::qsm {

/// An order for the steps of a trial. Each pair starts as a state of its own, which has the pair's number.
struct ContractionOrder {
    /// A stretch in the life of one state.
    struct Contraction {
        unsigned state = 0;
        std::optional<unsigned> joined{};  ///< A state that first becomes part of this one.
        std::vector<std::uint32_t> steps{};
        std::optional<unsigned> finished_pair{};  ///< A pair that is then checked or rated.
        bool after_last_join = false;             ///< Whether the state takes part in no later join.
    };

    std::vector<Contraction> contractions;
    std::vector<unsigned> final_states;  ///< The states that never become part of another.
    unsigned live_pairs = 1;             ///< The most that one state holds.
};

/// Joins states as after_last_join, and lets pairs read_out as early, as it can find a way to. Steps change places only
/// if they commute. The result never has more live pairs than the trial's own order.
ContractionOrder plan_contraction_order(const Trial& trial);

/// The memory that an order takes.
struct Footprint {
    unsigned longest_bits = 0;  ///< Of an index into the largest state.
    double bytes = 0;
    double work = 0;  ///< Numbers that are read or written, roughly.
};

/// How many bits of a state's index a pair takes.
struct PairBits {
    unsigned live = 0;
    unsigned checked = 0;
    unsigned rated = 0;
    unsigned extra = 0;                 ///< For the state as a whole.
    bool only_after_last_join = false;  ///< Whether a pair that leaves before the last join takes none.
    bool stores_longest = false;        ///< Whether a contraction may be interrupted.
};

Footprint footprint_of(const Trial& trial, const ContractionOrder& order, const PairBits& bits);

}  // namespace herald::qsm
