#pragma once

#include "herald/models/repeater/resources/router_state.h"

/// The cut-off of memories. Both ends of an attempt or pair know one deadline, so expiry needs no message.
///
/// No timer is ever cancelled. A memory gets a new one only when all that it has are due too late, and a timer that
/// comes too early sets the next. So a memory has a few at most, however many attempts fit in its lifetime.
namespace herald::repeater::expiry {

void arm(RouterState& router, Context& context, Slot slot);

/// Makes sure that the slot's deadline will be seen.
inline void watch(RouterState& router, Context& context, Slot slot) {
    if (router.memories[slot].deadline < router.lane(slot).link.end) arm(router, context, slot);
}

}  // namespace herald::repeater::expiry

namespace herald::repeater {

void receive(RouterState& router, Context& context, Expiry timer);

}  // namespace herald::repeater
