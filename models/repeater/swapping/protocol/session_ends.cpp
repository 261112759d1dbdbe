#include "herald/models/repeater/swapping/protocol/session.h"

// Neither end knows when the other hears the last notice, or whether it has given its half up by then. So each delivers
// its half as soon as it can, and the responder's `CompletionNotice` lets the initiator confirm the pair or revoke a
// half.
namespace herald::repeater {

/// Takes a pair whose segment has every link.
void ProtocolSession::complete(Context& context, Slot slot) {
    unlist(slot);
    if (position_ != 0) {
        complete_at_responder(context, slot);
    } else if (estimate_at(slot, context.now()).meets(reservation().request.fidelity)) {
        deliver(context, slot);
    }
    notify_gone(context, slot, protocol::Fate::complete);
}

void ProtocolSession::complete_at_responder(Context& context, Slot slot) {
    const Request& request = reservation().request;
    const Time now = context.now();
    Segment whole = half(slot).segment;
    estimator().wait(whole.estimate, memories_.spec(), now - half(slot).since);

    // The initiator waits no longer than for this router's notice.
    const Time arrival = arrival_at(whole.far, now);
    Estimate at_worst = whole.estimate;
    estimator().wait(at_worst, spec_at(0), arrival - whole.far.since);
    const bool good = at_worst.meets(request.fidelity);
    if (arrival >= end_ || (!good && request.memories < memories_.network().purification.memories())) {
        return discard(context, slot, arrival >= end_ ? AttemptEnd::still_waiting : AttemptEnd::below_target);
    }

    memories_.apply_noise(context, slot);
    policy_.correct(context, slot, whole.correction);
    CompletionNotice notice{{}, whole, good};
    notice.whole.far = {position_, memories_.handle(slot), memories_.pair(slot).qubit, now};
    tell(context, whole.far, notice);
    good ? deliver(context, slot) : keep_to_purify(context, slot, whole, now);
}

void ProtocolSession::deliver(Context& context, Slot slot) {
    memories_.apply_noise(context, slot);
    leave(context, slot, position_ == 0 ? Exit::delivered : Exit::gone);
    memories_.deliver(context, slot);
}

/// Makes the pair what the last nested swap would have left. `whole` counts this half's decoherence up to `counted`.
void ProtocolSession::keep_to_purify(Context& context, Slot slot, const Segment& whole, Time counted) {
    leave(context, slot, Exit::purifying);
    Memory& memory = memories_[slot];
    memory.stage = held;
    memory.level = 1;
    memory.peer = whole.far.memory;
    memory.deadline = whole.deadline;
    Pair& pair = memories_.pair(slot);
    pair.partner_qubit = whole.far.qubit;
    pair.estimate = whole.estimate;
    pair.rounds = 0;
    pair.estimated_to = counted;
    pair.partner_estimated_to = whole.far.since;
    memories_.watch(context, slot);
    purifier_.consider(context, slot);
}

/// The initiator's half has left the session, and the responder has done as `notice` says.
void ProtocolSession::confirm_or_revoke(Context& context, const CompletionNotice& notice) {
    PastHalf& past = past_of(notice.yours);
    const FarEnd& far = notice.whole.far;
    if (past.exit < Exit::delivered) throw std::logic_error("the two ends of a request disagree about a pair");
    if (past.exit == Exit::delivered && notice.delivered) {
        past.exit = Exit::gone;
        Estimate estimate = notice.whole.estimate;
        estimator().wait(estimate, memories_.spec(), past.left - past.since);
        return reservation().application->confirm(context, reservation(), {past.qubit, far.qubit}, estimate);
    }
    if (notice.delivered) {
        reservation().application->revoke(context, reservation(), far.qubit, true);
    } else {
        tell(context, far, LossNotice{{}, AttemptEnd::below_target});
        recount(past, AttemptEnd::below_target);
    }
    forget(context, past);
}

void ProtocolSession::receive(Context& context, const CompletionNotice& notice) {
    const Slot slot = notice.yours.slot();
    if (has(notice.yours) && context.now() >= notice.whole.deadline) expire(context, slot);
    if (!has(notice.yours)) return confirm_or_revoke(context, notice);

    const bool listed = unlist(slot);
    if (notice.delivered) {
        deliver(context, slot);
        confirm_or_revoke(context, notice);
    } else {
        keep_to_purify(context, slot, notice.whole, half(slot).since);
    }
    if (listed) notify_gone(context, slot, protocol::Fate::complete);
}

}  // namespace herald::repeater
