#pragma once

#include "herald/models/repeater/resources/router_state.h"

/// Purification of pairs between the same routers, by the steps of the network's `PurificationPlan`. In each step:
///
///     nearer the responder:  purify_waiting --enough that match--> purify_asked --answer--> one purifying, others
///     spent nearer the initiator:  held --ask--> one purifying, others spent both, at one instant:  --verdict--> one
///     pair and free memories, or only free memories
namespace herald::repeater {

namespace purification {

/// Takes a pair that is estimated below its request's fidelity.
void consider(RouterState& router, Context& context, Slot slot);

/// Takes an expired pair out of any purification. Once a half has been run, the other pairs are lost with it.
void withdraw(RouterState& router, Context& context, Slot slot);

}  // namespace purification

void receive(RouterState& router, Context& context, const PurifyAsk& ask);
void receive(RouterState& router, Context& context, const PurifyRefusal& refusal);
void receive(RouterState& router, Context& context, const PurifyAnswer& answer);
void receive(RouterState& router, Context& context, const PurifyVerdict& verdict);

}  // namespace herald::repeater
