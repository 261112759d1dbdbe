#pragma once

#include "herald/models/repeater/resources/router_state.h"

namespace herald::repeater {

/// Turns the slot's successful attempt, whose last round had the number `round` at the station, into a pair.
/// The router that hears first creates the state. Until then the attempt has not touched the state manager.
void take_fresh_pair(RouterState& router, Context& context, Slot slot, std::uint64_t round);

}  // namespace herald::repeater
