#pragma once

#include <functional>

#include "herald/models/purification/study/study.h"

/// The two ways to evaluate the points of a study: exactly, and by sampling.
namespace herald::study {

/// Takes the number of a point in its grid, the point, and its result.
using Report = std::function<void(std::uint64_t, const Point&, const Result&)>;

/// Returns how many points one call of `evaluate_exactly` can take without much time or memory.
std::uint64_t points_at_once(const Study& study);

/// Evaluates the points from `begin` up to `end` of an exact study, and reports them in order. Each step takes up to
/// `batch` points through the QSM at a time.
void evaluate_exactly(const Study& study, qsm::TrialRunner& runner, std::uint64_t begin, std::uint64_t end,
                      std::size_t batch, const Report& report);

/// The confidence level of the intervals of sampled results.
inline constexpr double confidence = 0.95;

/// A sum of probabilities in fixed point, so that the order of its terms does not matter.
struct ProbabilitySum {
    __extension__ unsigned __int128 units = 0;
};

/// The samples of one step at one point.
struct SampleJob {
    std::size_t step = 0;
    std::size_t outputs = 0;    ///< How many probabilities a sample gives, and so how many sums there are.
    std::uint64_t at_once = 1;  ///< How many samples `add` can take without much time or memory.
    /// Runs the samples from the first number up to the second, and adds them to the sums. Several threads may call
    /// it at once, each with its own runner and sums.
    std::function<void(qsm::TrialRunner&, std::uint64_t, std::uint64_t, std::span<ProbabilitySum>)> add;
};

/// Tries each step of a point `samples` times, each time with pairs from successes of its own, so that the attempts are
/// independent. `run` returns the sums of a whole job. Throws `InputError` if one sample would take too many
/// attempts.
Result evaluate_by_sampling(const Study& study, const Point& point, std::uint64_t samples, std::uint64_t seed,
                            const std::function<std::vector<ProbabilitySum>(const SampleJob&)>& run);

}  // namespace herald::study
