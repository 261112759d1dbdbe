#pragma once

#include "herald/models/qkd/network.h"
#include "herald/models/scenario/family.h"

namespace herald::qkd {

/// The keys of the top level, from which every other declaration can be reached.
const Section& scenario_section();

/// Throws `InputError` with all that is wrong.
Network read_network(const Reading& reading);

}  // namespace herald::qkd
