#include "herald/tools/studies/sweep/estimate.h"

#include <cmath>
#include <numbers>

namespace herald::sweep {
namespace {

/// The chance that |t| < sqrt(degrees) tan(angle). For whole degrees of freedom it is a finite series in the cosine.
double chance_within(double angle, std::uint64_t degrees) {
    const bool odd = degrees % 2 == 1;
    const double cosine = std::cos(angle);
    double term = odd ? cosine : 1;
    double sum = 0;
    for (std::uint64_t power = degrees % 2; power + 2 <= degrees && term > 1e-20; power += 2) {
        sum += term;
        term *= cosine * cosine * static_cast<double>(power + 1) / static_cast<double>(power + 2);
    }
    return odd ? (angle + std::sin(angle) * sum) * 2 / std::numbers::pi : std::sin(angle) * sum;
}

}  // namespace

double student_t(std::uint64_t degrees_of_freedom) {
    double low = 0;
    double high = std::numbers::pi / 2;
    for (int halving = 0; halving < 60; ++halving) {
        const double middle = (low + high) / 2;
        (chance_within(middle, degrees_of_freedom) < confidence ? low : high) = middle;
    }
    return std::sqrt(static_cast<double>(degrees_of_freedom)) * std::tan(high);
}

Estimate Estimator::operator()(std::span<const double> values) {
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
    if (t == 0) t = student_t(values.size() - 1);
    return {values.size(), mean, error, mean - t * error, mean + t * error};
}

}  // namespace herald::sweep
