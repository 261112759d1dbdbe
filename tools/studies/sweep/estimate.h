#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <span>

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

}  // namespace herald::sweep
