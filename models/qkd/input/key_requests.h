#pragma once

#include "herald/models/qkd/network.h"
#include "herald/models/scenario/names.h"

namespace herald::qkd {

/// Adds the requests of `list` and their hops to a network that is otherwise complete. `sound` tells whether every
/// session was read without error. If not, no paths are sought, so that one mistake is not reported twice.
void read_key_requests(Json list, const Names& nodes, bool sound, Network& network, Findings& findings);

}  // namespace herald::qkd
