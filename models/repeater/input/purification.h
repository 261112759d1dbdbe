#pragma once

#include "herald/models/repeater/network.h"
#include "herald/models/scenario/family.h"

namespace herald::repeater {

/// Reads `purification` into a network that has its formalism and its workload, and warns of the requests that the
/// protocol cannot serve.
void read_purification(const Reading& reading, Network& network);

}  // namespace herald::repeater
