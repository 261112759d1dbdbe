#pragma once

#include <map>

#include "herald/tools/generate/plan.h"
#include "herald/tools/generate/shapes.h"

namespace herald::generate {

/// The delays of classical messages that travel beside the fibres.
struct Delays {
    /// Between neighbours, and between the routers that the flows make talk. The lower router is first.
    std::map<Edge, Time> listed;
    /// For all other pairs. It is no less than light takes over the longest of the shortest routes.
    Time other;
};

/// Returns the times that light takes along the fibres, raised to `least` where they are shorter. `routes` are the
/// flows'.
Delays light_delays(const FibreGraph& topology, std::span<const routes::Path> routes, Time least);

}  // namespace herald::generate
