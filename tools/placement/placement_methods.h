#pragma once

#include <string>
#include <vector>

#include "herald/tools/placement/cost_model.h"

namespace herald::placement {

/// Whether `place_nodes` looks at its demand, and at the seed.
bool needs_load_estimate(PartitionMethod method);
bool needs_seed(PartitionMethod method);

/// By node, one of `workers`, by `options.partition`. `notes` gains where that departs from what was asked for.
/// Throws `InputError` if the partition is to come from the file and that gives a node no group.
Assignment place_nodes(const Topology& topology, const LoadEstimate& expected_load, const CostModel& costs,
                       const RunOptions& options, std::uint32_t workers, std::vector<std::string>& notes);

}  // namespace herald::placement
