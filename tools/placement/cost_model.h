#pragma once

#include <array>
#include <vector>

#include "herald/tools/placement/placement_graph.h"

/// The regression of Wu et al. (2020): what a window costs, from the rates at which nodes send and receive.
namespace herald::placement {

/// A number for each term of a regression.
///
/// | Term | Of one worker's processing   | Of the exchange                       |
/// | 0    | 1                            | 1                                     |
/// | 1    | the number of workers, k     | k                                     |
/// | 2    | its ends of quantum channels | the quantum channels that are cut     |
/// | 3    | what it sends in the window  | what crosses the cut in the window, X |
/// | 4    | what it receives             | X log2 k                              |
///
/// Idle channels do not count. Under `LoadEstimate::by_photons` the amounts are detected photons. Otherwise messages
/// cross the cut, events are received, and sending is free.
using Terms = std::array<double, 5>;

/// Seconds for a unit of each term. None is negative.
struct Fit {
    Terms processing{};
    Terms exchange{};
};

/// The fitted costs of each family of networks.
struct CostModel {
    Fit qkd;
    Fit repeater;  ///< For every family whose work does not follow its photons.
};

/// Returns the costs that apply without `--cost-model`.
CostModel built_in_costs();

/// The values of the regression's terms in one window.
struct WindowTerms {
    std::vector<Terms> processing;  ///< By worker.
    Terms exchange{};
};
/// Returns the expected terms of a window that lasts `seconds` of simulated time, under `assignment`.
WindowTerms window_terms(const Topology& topology, const LoadEstimate& expected_load, const Assignment& assignment,
                         std::uint32_t workers, double seconds);

/// Returns the predicted cost of a window: the slowest worker's processing plus the exchange.
double window_seconds(const Fit& fit, const WindowTerms& terms);

/// As `network_of`, but with the weights of the cost model.
partitioner::Network priced_network(const Topology& topology, const LoadEstimate& expected_load, const CostModel& costs,
                                    const PlacementOptions& options, std::uint32_t workers);

}  // namespace herald::placement
