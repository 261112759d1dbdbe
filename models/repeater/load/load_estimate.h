#pragma once

#include "herald/models/repeater/network.h"
#include "herald/models/scenario/topology.h"

/// What a network asks of the machinery that runs it.
namespace herald::repeater {

Topology topology_of(const Network& network);

/// In events and messages a second, over the busy span. A router's memories are the most that fixed requests hold at
/// once, and the mean that random ones hold. Of random requests, `flows` has a sample with at most one from each
/// router.
LoadEstimate load_estimate_of(const Network& network);

}  // namespace herald::repeater
