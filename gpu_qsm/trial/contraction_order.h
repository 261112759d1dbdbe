#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "herald/gpu_qsm/trial/trial.h"

namespace herald::qsm {

/// An order for the steps of a trial, which says when states are joined and when pairs are read out. Each pair starts
/// as a state of its own, which has the pair's number.
struct ContractionOrder {
    /// Work on one state: perhaps a join, then some steps, then perhaps the readout of a pair.
    struct Contraction {
        unsigned state = 0;
        std::optional<unsigned> joined{};  ///< A state that is first joined to this one.
        std::vector<std::uint32_t> steps{};
        std::optional<unsigned> finished_pair{};  ///< A pair that is then checked or rated.
        bool after_last_join = false;             ///< Whether the state takes part in no later join.
    };

    std::vector<Contraction> contractions;
    std::vector<unsigned> final_states;  ///< The states that never become part of another.
    unsigned live_pairs = 1;             ///< The most pairs that one state holds.
};

/// Searches greedily for an order that joins states late and reads pairs out early. Steps change places only if they
/// commute. The result never has more live pairs than the trial's own order.
ContractionOrder plan_contraction_order(const Trial& trial);

/// The memory and the work that one task of a contraction order takes.
struct Footprint {
    unsigned longest_bits = 0;  ///< The index bits of the largest state.
    double bytes = 0;
    double work = 0;  ///< Numbers that are read or written, roughly.
};

/// How many bits of a state's index a pair takes while it is live, and after it has been checked or rated.
struct PairBits {
    unsigned live = 0;
    unsigned checked = 0;
    unsigned rated = 0;
    unsigned extra = 0;                 ///< Bits that a state has besides those of its pairs.
    bool only_after_last_join = false;  ///< Whether a pair that is read out before the last join takes none.
    bool stores_longest = false;        ///< Whether a state may be stored in the middle of a contraction.
};

/// Works out the footprint of an order, for states that are laid out as `bits` says.
Footprint footprint_of(const Trial& trial, const ContractionOrder& order, const PairBits& bits);

}  // namespace herald::qsm
