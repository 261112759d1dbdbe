#pragma once

#include <optional>
#include <span>
#include <vector>

namespace herald::partitioner {

/// One observation for a linear fit.
struct Sample {
    std::vector<double> terms;  ///< As many in each sample of a fit.
    double value = 0;
};

/// Returns the non-negative coefficients of the terms that give the least squared error. A negative cost would make a
/// search add work on purpose. There must be at least one sample.
std::vector<double> fit_nonnegative(std::span<const Sample> samples);

/// Returns one minus the squared error over the squared distance from the samples' own mean. Returns nothing if all
/// values are equal.
std::optional<double> r_squared(std::span<const double> coefficients, std::span<const Sample> samples);

}  // namespace herald::partitioner
