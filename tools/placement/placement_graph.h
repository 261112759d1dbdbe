#pragma once

#include <vector>

#include "herald/models/scenario/topology.h"
#include "herald/partitioner/place.h"
#include "herald/tools/driver/options.h"

/// A model as the partitioner sees it.
namespace herald::placement {

using partitioner::Assignment;

std::uint32_t first_station(const Topology& topology);

bool uses_memories(const LoadEstimate& expected_load);

/// The nodes that each link joins. A link is a station with its fibres, or a fibre that ends at no station.
std::vector<partitioner::Route> links_of(const Topology& topology);

/// The expected work in seconds of one core for each simulated second, with an edge for each channel, in their order.
/// An edge's window is in seconds, and is the one that a run with these options and `workers` would really have.
partitioner::Network network_of(const Topology& topology, const LoadEstimate& expected_load, const RunOptions& options,
                                std::uint32_t workers);

}  // namespace herald::placement
