#pragma once

#include <limits>

namespace herald::study {

/// A result with its confidence interval. For an exact result both bounds equal the value. NaN stands for a result that
/// does not exist.
struct Estimate {
    static constexpr double none = std::numeric_limits<double>::quiet_NaN();

    double value = none;
    double low = value;
    double high = value;
};

/// The share of `successes` in `attempts`, with the interval of Clopper and Pearson that misses the true probability
/// with a chance of at most `risk`. Counts may have fractions, from attempts that gave a probability and not an
/// outcome.
Estimate estimate_share(double successes, double attempts, double risk);

}  // namespace herald::study
