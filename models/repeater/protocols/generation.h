#pragma once

#include "herald/models/repeater/resources/router_state.h"

/// Entanglement generation over one link: pairing, and the rounds of the Barrett–Kok and single-heralded protocols.
///
///     free or asking --pairing--> paired --time agreed--> emitted --report--> next round, a pair, or free again
///
/// A message is sent only if it arrives while its attempt lasts. So none is ever stale, and a slot number is enough
/// to address it.
namespace herald::repeater {

namespace generation {

/// Frees the memory, which has no qubit that is still this router's concern, for a new attempt.
void restart(RouterState& router, Context& context, Slot slot);

}  // namespace generation

void receive(RouterState& router, Context& context, Ask ask);
void receive(RouterState& router, Context& context, NoMemory refusal);
void receive(RouterState& router, Context& context, Offer offer);
void receive(RouterState& router, Context& context, Propose proposal);
void receive(RouterState& router, Context& context, Accept answer);
void receive(RouterState& router, Context& context, Report report);

}  // namespace herald::repeater
