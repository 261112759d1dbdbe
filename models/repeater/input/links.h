#pragma once

#include "herald/models/repeater/input/nodes.h"

namespace herald::repeater {

/// Gives the stations that `nodes` has read their arms, and the network its classical channels.
/// Returns whether each link joins two routers, so that routes can be sought in spite of other errors.
bool read_links(const Fields& top, const Nodes& nodes, Network& network, Findings& findings);

}  // namespace herald::repeater
