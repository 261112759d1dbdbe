#pragma once

#include "herald/models/repeater/resources/router_state.h"

/// BBPSSW purification of two pairs between the same routers.
///
///     nearer the responder:  purify_waiting --a match--> purify_asked --answer--> purifying and spent
///     nearer the initiator:  held --ask--> purifying and spent
///     both, at one instant:  --verdict--> a better pair and a free memory, or two free memories
namespace herald::repeater {

namespace purification {

/// Takes a pair that is estimated below its request's fidelity.
void consider(RouterState& router, Context& context, Slot slot);

/// Takes an expired pair out of any purification. Once a half has been run, the other pair is lost with it.
void withdraw(RouterState& router, Context& context, Slot slot);

}  // namespace purification

void receive(RouterState& router, Context& context, const PurifyAsk& ask);
void receive(RouterState& router, Context& context, const PurifyRefusal& refusal);
void receive(RouterState& router, Context& context, const PurifyAnswer& answer);
void receive(RouterState& router, Context& context, const PurifyVerdict& verdict);

}  // namespace herald::repeater
