#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <span>

#include "herald/tools/studies/sweep/outcome_table.h"
#include "herald/tools/studies/sweep/sweep.h"

/// A sweep's tables and summary. But for `timing`, they depend on nothing else than which runs have finished.
namespace herald::sweep {

/// The confidence level of a sweep's intervals.
inline constexpr double confidence = 0.95;

/// The mean of `n` values, with its standard error and the bounds of Student's t interval.
struct Estimate {
    std::uint64_t n = 0;
    std::optional<double> mean{};            ///< Needs one value.
    std::optional<double> standard_error{};  ///< This and the interval need two.
    std::optional<double> low{};
    std::optional<double> high{};
};

/// Estimates means from independent values. It remembers the t quantile of each sample size, so reuse one for many
/// means.
class MeanEstimator {
  public:
    Estimate operator()(std::span<const double> values);

  private:
    std::map<std::uint64_t, double> known_t_;
};

inline constexpr int folder_format = 1;

/// Returns the results, except for `values`, `stopped` and `reused`. `warnings` are those of the scenario reader, and
/// the warnings about the runs are added after them.
Results results_of(const Setup& setup, const OutcomeTable& outcomes, std::vector<std::string> warnings);

/// Returns the table "values" with its columns and no rows.
Table empty_values(const Grid& grid);
/// Gives `take` each row of that table in turn, as they may be too many to hold.
void list_values(const OutcomeTable& outcomes, const std::function<void(const std::vector<Cell>&)>& take);

/// What `herald sweep` prints without `--json`: a line for each point, with the main measures of the whole network.
std::string results_text(const Results& results);

}  // namespace herald::sweep
