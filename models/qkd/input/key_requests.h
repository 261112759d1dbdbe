#pragma once

#include "herald/models/qkd/network.h"
#include "herald/models/scenario/names.h"

namespace herald::qkd {

/// Adds the requests of `list` and their legs to a network that has all else. Unless the sessions are `sound`, a
/// missing way is not reported, as its cause has been.
void read_key_requests(Json list, const Names& nodes, bool sound, Network& network, Findings& findings);

}  // namespace herald::qkd
