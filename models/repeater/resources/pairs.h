#pragma once

#include "herald/models/repeater/resources/router_state.h"

/// The resource manager: it hands each entangled memory to the protocol that is next for it, and takes it back.
namespace herald::repeater::pairs {

/// The order and the randomness of one operation on a state.
inline qsm::Stamp stamp(Context& context) { return {context.key(), context.random().bits()}; }

/// The same for an operation that the other end counts on having come first, even if this end heard late.
inline qsm::Stamp stamp_as_intended(Context& context) { return {context.intended(), context.random().bits()}; }

/// Brings the decoherence of the slot's qubit up to now. It comes before every use of the qubit.
inline void apply_noise(RouterState& router, Context& context, Slot slot, decltype(stamp)* stamper = stamp) {
    if (!router.circuits.decoherence) return;
    Pair& pair = router.pairs[slot];
    if (pair.noise_applied_to == context.now()) return;
    router.environment.qsm.idle(stamper(context), *router.circuits.decoherence, pair.qubit,
                                context.now() - pair.noise_applied_to);
    pair.noise_applied_to = context.now();
}

/// The slot's estimate, with its own half's waiting counted up to `own` and the partner's up to `partner`.
Estimate estimate_until(RouterState& router, Slot slot, Time own, Time partner);

/// Sends a message about the slot's pair to its partner, unless the flow would be over when it arrives.
template <Message M>
void tell_partner(RouterState& router, Context& context, Slot slot, const M& message) {
    const Partner& partner = router.partner(slot);
    const Time arrival = context.now() + partner.delay_to;
    if (arrival < router.lane(slot).link.end) context.send(partner.node, arrival, message);
}

/// Which of the two ends learns of a pair first, in the order of events.
enum class Turn : bool { first, second };

/// Passes on a pair that has just been made, swapped or purified: to purification, to a swap or to the application.
/// The other end does the same before the pair's limit, so the two always agree.
void settle(RouterState& router, Context& context, Slot slot, Turn turn);

/// Has the true fidelity read of a pair that both ends have taken, and enters it in the statistics. This end's half is
/// first.
void read_out(RouterState& router, Context& context, const Flow& flow, const std::array<qsm::Qubit, 2>& qubits,
              const Estimate& estimate);

/// Discards the slot's qubit, if it has one.
void discard(RouterState& router, Context& context, Slot slot);

/// The same, and then starts a new attempt with the memory.
void drop(RouterState& router, Context& context, Slot slot);

}  // namespace herald::repeater::pairs
