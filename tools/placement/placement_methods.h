#pragma once

#include <string>
#include <vector>

#include "herald/tools/placement/cost_model.h"

namespace herald::placement {

/// These say whether `place_nodes` uses the load estimate, and the seed, under `method`.
bool needs_load_estimate(PartitionMethod method);
bool needs_seed(PartitionMethod method);

/// Returns each node's worker, below `workers`, by the method `options.partition`. A line is added to `notes` wherever
/// that departs from what was asked for. Throws `InputError` if the method is `file` and a router has no group.
Assignment place_nodes(const Topology& topology, const LoadEstimate& expected_load, const CostModel& costs,
                       const PlacementOptions& options, std::uint32_t workers, std::vector<std::string>& notes);

}  // namespace herald::placement
