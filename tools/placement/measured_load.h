#pragma once

#include <string>
#include <vector>

#include "herald/models/scenario/topology.h"
#include "herald/support/source.h"

/// Weights from an earlier run.
namespace herald::placement {

/// By node, the `events` of a result folder's nodes.csv. Throws `InputError` for a name that is unknown, repeated or
/// missing, for a count that is none, and if all counts are 0.
std::vector<double> read_node_events(const Source& source, const Topology& topology);

/// Puts `events` in place of the load, on the same scale, and corrects the traffic of each channel as its ends were.
/// `notes` tells if the run seems to have been too short.
void use_measured_load(const Topology& topology, std::vector<double> events, LoadEstimate& expected_load,
                       std::vector<std::string>& notes);

}  // namespace herald::placement
