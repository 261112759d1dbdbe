#pragma once

#include <vector>

#include "herald/models/scenario/topology.h"
#include "herald/partitioner/place.h"
#include "herald/tools/placement/options.h"

/// A model as the partitioner sees it.
namespace herald::placement {

using partitioner::Assignment;

/// Returns the index of the first station, or the number of nodes if there is none. Stations follow all other nodes.
std::uint32_t first_station(const Topology& topology);

/// Returns whether any node is expected to use a memory.
bool uses_memories(const LoadEstimate& expected_load);

/// The nodes that each link joins. A link is a station with its fibres, or a fibre that ends at no station.
std::vector<partitioner::Route> links_of(const Topology& topology);

/// Returns the graph to partition. Its weights are the expected work, in seconds of one core for each simulated second,
/// and it has an edge for each channel, in their order. An edge's window, in seconds, is the one that a run with these
/// options and `workers` would have if the edge were cut.
partitioner::Network network_of(const Topology& topology, const LoadEstimate& expected_load,
                                const PlacementOptions& options, std::uint32_t workers);

}  // namespace herald::placement
