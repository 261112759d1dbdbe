#pragma once

#include <functional>

#include "herald/models/purification/study/study.h"

namespace herald::study {

/// The confidence level of the intervals of sampled results.
inline constexpr double confidence = 0.95;

/// A sum of probabilities in fixed point, so that the order of its terms does not matter.
struct Tally {
    __extension__ unsigned __int128 units = 0;
};

/// The samples of one step at one point.
struct SampleJob {
    std::size_t step = 0;
    std::size_t tallies = 0;
    std::uint64_t at_once = 1;  ///< How many samples `add` can take without much time or memory.
    /// Runs the samples from the first number up to the second, and adds them to the tallies. Several threads may call
    /// it at once, each with its own runner and tallies.
    std::function<void(qsm::TrialRunner&, std::uint64_t, std::uint64_t, std::span<Tally>)> add;
};

/// Tries each step of a point `samples` times, each time with pairs from successes of its own, so that the attempts are
/// independent. `run` returns the tallies of a whole job. Throws `InputError` if one sample would take too many
/// attempts.
Result evaluate_by_sampling(const Study& study, const Point& point, std::uint64_t samples, std::uint64_t seed,
                            const std::function<std::vector<Tally>(const SampleJob&)>& run);

}  // namespace herald::study
