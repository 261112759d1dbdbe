#include "herald/gpu_qsm/idle_noise.h"

#include <cmath>

#include <fmt/core.h>

#include "herald/gpu_qsm/types.h"

namespace herald::qsm {

IdleNoise IdleNoise::pauli(const std::array<double, 3>& rates) {
    for (const double rate : rates) {
        // A decay rate is up to four times as large, and must be finite too.
        if (!std::isfinite(4 * rate) || rate < 0) {
            throw Error(fmt::format("a rate of idle noise must be finite and not negative, not {}", rate));
        }
    }
    return IdleNoise(rates);
}

std::array<double, 3> IdleNoise::decay_rates() const {
    const auto [x, y, z] = rates_;
    return {2 * (y + z), 2 * (x + z), 2 * (x + y)};
}

unsigned IdleNoise::sample(double seconds, double u) const {
    // The expected number of errors bounds the chance of a net error, and nearly always settles the matter.
    if (u >= (rates_[0] + rates_[1] + rates_[2]) * seconds) return 0;

    std::array<double, 3> lost = decay_rates();
    for (double& share : lost) share = -std::expm1(-share * seconds);
    double cumulative = 0;
    for (unsigned axis = 0; axis < 3; ++axis) {
        const double probability = (lost[(axis + 1) % 3] + lost[(axis + 2) % 3] - lost[axis]) / 4;
        cumulative += probability;
        if (u < cumulative) return axis + 1;
    }
    return 0;
}

}  // namespace herald::qsm
