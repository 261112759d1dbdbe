#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "herald/gpu_qsm/trial/trial.h"

namespace herald::qsm {

/// An order for the steps of a trial. Each pair starts as a state of its own, which has the pair's number.
struct Itinerary {
    /// A stretch in the life of one state.
    struct Leg {
        unsigned state = 0;
        std::optional<unsigned> joined{};  ///< A state that first becomes part of this one.
        std::vector<std::uint32_t> steps{};
        std::optional<unsigned> leaving{};  ///< A pair that is then checked or rated.
        bool late = false;                  ///< Whether the state takes part in no later join.
    };

    std::vector<Leg> legs;
    std::vector<unsigned> ends;  ///< The states that never become part of another.
    unsigned live_pairs = 1;     ///< The most that one state holds.
};

/// Joins states as late, and lets pairs leave as early, as it can find a way to. Steps change places only if they
/// commute. The result never has more live pairs than the trial's own order.
Itinerary plan_itinerary(const Trial& trial);

/// The memory that an itinerary takes.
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
    unsigned besides = 0;         ///< For the state as a whole.
    bool only_late = false;       ///< Whether a pair that leaves before the last join takes none.
    bool stores_longest = false;  ///< Whether a leg may be interrupted.
};

Footprint footprint_of(const Trial& trial, const Itinerary& itinerary, const PairBits& bits);

}  // namespace herald::qsm
