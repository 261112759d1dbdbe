#pragma once

#include <cmath>
#include <span>
#include <string_view>

#include <fmt/core.h>

#include "herald/gpu_qsm/circuit/matrix.h"
#include "herald/gpu_qsm/circuit/types.h"

namespace herald::qsm {

/// Throws `Error`, naming `owner`, unless `p` is a probability.
inline void check_probability(double p, std::string_view owner) {
    if (std::isnan(p) || p < 0 || p > 1 + input_tolerance) {
        throw Error(fmt::format("{} has a probability of {}, which is not between 0 and 1", owner, p));
    }
}

/// Throws `Error`, naming `owner`, unless `weights` are probabilities that add up to 1.
inline void check_distribution(std::span<const double> weights, std::string_view owner) {
    double sum = 0;
    for (const double weight : weights) {
        check_probability(weight, owner);
        sum += weight;
    }
    if (std::abs(sum - 1) > input_tolerance) {
        throw Error(fmt::format("the probabilities of {} add up to {}, not 1", owner, sum));
    }
}

}  // namespace herald::qsm
