#pragma once

#include "herald/models/repeater/resources/router_state.h"

/// Entanglement swapping.
///
///     at the swapper:  swap_waiting --a pair on each side--> swap_asked --yes--> swap_agreed --both--> free
///     at a partner:    held --outcome--> a longer pair, or free
///
/// A partner that has said yes needs no lock. Nothing but expiry can take its pair, and the swapper knows of that too.
namespace herald::repeater {

namespace swapping {

/// Takes a pair that is good enough, and whose partner is the one that this router's swap joins.
void consider(RouterState& router, Context& context, Slot slot);

/// Takes an expired pair out of any swap. The swap's other pair waits for a new mate.
void withdraw(RouterState& router, Context& context, Slot slot);

}  // namespace swapping

void receive(RouterState& router, Context& context, SwapAsk ask);
void receive(RouterState& router, Context& context, SwapAnswer answer);
void receive(RouterState& router, Context& context, const SwapOutcome& result);

}  // namespace herald::repeater
