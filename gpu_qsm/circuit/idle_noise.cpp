#include "herald/gpu_qsm/circuit/idle_noise.h"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "herald/gpu_qsm/circuit/types.h"

namespace herald::qsm {

IdleNoise IdleNoise::pauli(const std::array<double, 3>& rates) { return damped(rates, 0); }

IdleNoise IdleNoise::relaxation(double t1_seconds, double t2_seconds, const std::array<double, 3>& pauli_rates) {
    if (!(t1_seconds > 0 && t2_seconds > 0 && t2_seconds <= 2 * t1_seconds)) {
        throw Error(fmt::format("relaxation needs times above 0 with T2 <= 2 T1, not T1 = {} s and T2 = {} s",
                                t1_seconds, t2_seconds));
    }
    std::array<double, 3> rates = pauli(pauli_rates).rates();
    rates[2] += std::max(0.0, 1 / t2_seconds - 0.5 / t1_seconds) / 2;
    return damped(rates, 1 / t1_seconds);
}

IdleNoise IdleNoise::damped(const std::array<double, 3>& rates, double damping) {
    for (const double rate : {rates[0], rates[1], rates[2], damping}) {
        // A decay rate is up to five times as large, and must be finite too.
        if (!std::isfinite(5 * rate) || rate < 0) {
            throw Error(fmt::format("a rate of idle noise must be finite and not negative, not {}", rate));
        }
    }
    return {rates, damping};
}

std::array<double, 3> IdleNoise::decay_rates() const {
    const auto [x, y, z] = rates_;
    return {2 * (y + z) + damping_ / 2, 2 * (x + z) + damping_ / 2, 2 * (x + y) + damping_};
}

std::vector<Matrix> IdleNoise::operators(double seconds) const {
    std::array<double, 3> lost = decay_rates();
    for (double& share : lost) share = -std::expm1(-share * seconds);
    const double falls = lost[2] * (1 + drift()) / 2;
    const double rises = lost[2] * (1 - drift()) / 2;

    // The Choi matrix has one 2 x 2 block for the diagonal operators, and one for the others.
    const auto factor = [](double first, double between, double last) {
        const double root = std::sqrt(first);
        const double below = root == 0 ? 0 : between / root;
        return std::array{root, below, std::sqrt(std::max(0.0, last - below * below))};
    };
    const auto stay = factor(1 - rises, 1 - (lost[0] + lost[1]) / 2, 1 - falls);
    const auto flip = factor(falls, (lost[1] - lost[0]) / 2, rises);
    return {{{stay[0], 0}, {0, stay[1]}}, {{0, flip[0]}, {flip[1], 0}}, {{0, 0}, {flip[2], 0}}, {{0, 0}, {0, stay[2]}}};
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
