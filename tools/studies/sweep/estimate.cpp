#include "herald/tools/studies/sweep/estimate.h"

#include <cmath>

#include "herald/support/statistics/student_t.h"

namespace herald::sweep {

Estimate MeanEstimator::operator()(std::span<const double> values) {
    if (values.empty()) return {};
    const auto n = static_cast<double>(values.size());
    // Measured from the first value, equal values have exactly that mean, and no spread.
    double offsets = 0;
    for (const double value : values) offsets += value - values.front();
    const double mean = values.front() + offsets / n;
    if (values.size() == 1) return {1, mean};

    double squares = 0;
    for (const double value : values) squares += (value - mean) * (value - mean);
    const double error = std::sqrt(squares / (n - 1) / n);
    double& t = known_t_[values.size()];
    if (t == 0) t = student_t(values.size() - 1, confidence);
    return {values.size(), mean, error, mean - t * error, mean + t * error};
}

}  // namespace herald::sweep
