#pragma once

#include <optional>
#include <span>
#include <vector>

namespace herald::partitioner {

struct Sample {
    std::vector<double> terms;  ///< As many in each sample of a fit.
    double value = 0;
};

/// The coefficients of the terms that give the least squared error, of those that are not negative: a negative cost
/// would have a search make work on purpose. There is at least one sample.
std::vector<double> fit_nonnegative(std::span<const Sample> samples);

/// One minus the squared error over the squared distance from the samples' own mean. Nothing if all values are equal.
std::optional<double> r_squared(std::span<const double> coefficients, std::span<const Sample> samples);

}  // namespace herald::partitioner
