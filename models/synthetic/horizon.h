#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

namespace herald::synthetic {

/// The model of Korniss et al. (2003): a ring of processors with one site each. In each step, all those whose clock is
/// not ahead of a neighbour's move it on by an exponential time of mean 1.
struct HorizonSpec {
    std::uint32_t sites = 1000;  ///< At least 3.
    double p = 0;                ///< The chance that a site also waits for its random partner in a step.
    double q = 1;                ///< The share of sites that have a partner.
    std::uint64_t warm_up = 0;
    std::uint64_t steps = 1;  ///< The steps that are measured, after the warm-up.
    std::uint32_t runs = 1;   ///< Each with links and times of its own.
    std::uint64_t seed = 0;
    bool structure_factor = false;
};

/// A mean over the independent runs.
struct Estimate {
    double mean = 0;
    std::optional<double> error;  ///< The standard error over the runs, if there are several.
};

/// `utilization` is the share of sites that move in a step, and `width_squared` is the variance of the clocks.
struct HorizonResult {
    Estimate utilization;
    Estimate width_squared;
    /// If asked for, S(2πn / sites) for n from 1 to half the sites.
    std::vector<double> structure_factor;
};

/// Runs the model. Now and then it calls `progress`, if that is set, with the share that is done.
HorizonResult simulate_horizon(const HorizonSpec& spec, const std::function<void(double)>& progress = {});

}  // namespace herald::synthetic
