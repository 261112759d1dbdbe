#pragma once

#include <cstdint>
#include <vector>

#include "herald/partitioner/energies.h"

/// The ways to place a network that has stations. Each gives the same answer for the same arguments, and places a
/// station that has one or two neighbours with one of them.
namespace herald::partitioner {

/// A graph whose last nodes are stations, with the cost of synchronising its parts.
struct Network {
    /// Weights are what a unit of simulated time costs: a node's in its part, and an edge's, if it is cut, in all.
    Graph graph;
    std::uint32_t first_station = 0;  ///< Stations come last, and no edge joins two of them.
    Barriers barriers;
};

/// Partitions with METIS, and refines the result for balance and cut. Edges with short windows stay uncut if that
/// lowers `running_time` and still leaves nodes for every part.
Assignment place(const Network& network, std::uint32_t parts);

/// Anneals `running_time` from the answer of `place`, so it is no worse by that measure.
Assignment place_for_time(const Network& network, std::uint32_t parts, std::uint64_t seed);

// These anneal by swaps from runs of consecutive nodes, so the parts' numbers of nodes, stations apart, differ by at
// most one. Routes and weights are of the nodes before the stations.

/// Minimises the number of `routes` that cross between parts.
Assignment place_for_routes(const Network& network, const std::vector<Route>& routes, std::uint32_t parts,
                            std::uint64_t seed);
/// Minimises the coefficient of variation of the parts' `weights`.
Assignment place_for_spread(const Network& network, std::vector<double> weights, std::uint32_t parts,
                            std::uint64_t seed);

}  // namespace herald::partitioner
