#pragma once

#include "herald/models/repeater/network/network.h"
#include "herald/models/scenario/topology.h"

/// What the partitioner and the kernel need to know of a repeater network before it runs.
namespace herald::repeater {

/// The routers and then the stations, the channels between them, and the span in which requests are served.
Topology topology_of(const Network& network);

/// The expected events and messages a second, over the busy span. A router's memories are the most that fixed requests
/// hold at once, plus the mean that random ones hold. Of random requests, `flows` has a sample with at most one from
/// each router.
LoadEstimate load_estimate_of(const Network& network);

}  // namespace herald::repeater
