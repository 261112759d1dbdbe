#pragma once

#include <string>
#include <vector>

#include "herald/models/scenario/topology.h"
#include "herald/support/source.h"

/// Weights from an earlier run.
namespace herald::placement {

/// Returns each node's `events` from a result folder's nodes.csv. Throws `InputError` for a name that is unknown,
/// repeated or missing, for a malformed count, and if all counts are 0.
std::vector<double> read_node_events(const Source& source, const Topology& topology);

/// Replaces the estimated load by `events`, on the same scale, and corrects each channel's traffic as the loads of its
/// ends were corrected. `notes` gains a line if the measured run seems to have been too short.
void use_measured_load(const Topology& topology, std::vector<double> events, LoadEstimate& expected_load,
                       std::vector<std::string>& notes);

}  // namespace herald::placement
