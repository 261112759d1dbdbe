#pragma once

#include <vector>

#include "herald/models/routes/fibre_map.h"
#include "herald/tools/generate/shapes.h"

namespace herald::generate {

/// Returns the initiator and the responder of each flow. A route joins every pair.
///
/// Under `Workload::flows`, each router that has a link draws a number of hops: an exponential variate of mean 1,
/// rounded up, and drawn again if no router is that far. Its responder is any of the routers that many hops away, with
/// equal chances.
///
/// `junctions` is empty, or says by router whether flows may only pass through it. A router that has nothing but
/// junctions within some hops counts its hops from beyond those.
std::vector<Edge> flow_ends(const routes::FibreMap& map, Workload workload, Random& random,
                            std::vector<bool> junctions = {});

}  // namespace herald::generate
