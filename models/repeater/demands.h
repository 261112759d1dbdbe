#pragma once

#include "herald/models/outline.h"
#include "herald/models/repeater/network.h"

/// What a network asks of the machinery that runs it.
namespace herald::repeater {

Outline outline_of(const Network& network);
Demand demand_of(const Network& network);

}  // namespace herald::repeater
