#include "herald/models/repeater/protocols/generation.h"
#include "herald/models/repeater/protocols/purification.h"
#include "herald/models/repeater/resources/expiry.h"
#include "herald/models/repeater/resources/pairs.h"
#include "herald/models/repeater/steering/session.h"
#include "herald/models/repeater/steering/steering.h"

// Neither end knows when the other hears the last news, or whether it has given its half up by then. So each frees its
// memory as soon as it can, and the responder's `Completion` lets the initiator count the pairs that both have taken.
namespace herald::repeater {
namespace steering {
namespace {

/// The qubit stays in its state, untouched from here on.
void take(Session& session, Context& context, Slot slot) {
    pairs::apply_noise(session.router, context, slot);
    session.leave(context, slot, session.position == 0 ? Trace::Exit::taken : Trace::Exit::gone);
    generation::restart(session.router, context, slot);
}

/// Makes the pair what the last nested swap would have left. `whole` counts this half's decoherence up to `counted`.
void keep_to_purify(Session& session, Context& context, Slot slot, const Stretch& whole, Time counted) {
    RouterState& router = session.router;
    session.leave(context, slot, Trace::Exit::purifying);
    Memory& memory = router.memories[slot];
    memory.stage = Stage::held;
    memory.level = 1;
    memory.peer = whole.far.slot;
    memory.deadline = whole.deadline;
    Pair& pair = router.pairs[slot];
    pair.partner_qubit = whole.far.qubit;
    pair.estimate = whole.estimate;
    pair.estimated_to = counted;
    pair.partner_estimated_to = whole.far.since;
    expiry::watch(router, context, slot);
    purification::consider(router, context, slot);
}

void complete_at_responder(Session& session, Context& context, Slot slot) {
    RouterState& router = session.router;
    Environment& environment = router.environment;
    const Request& request = router.flow(slot).request;
    const Time now = context.now();
    Stretch whole = session.half(slot).stretch;
    environment.estimator.wait(whole.estimate, router.spec, now - session.half(slot).since);

    // The initiator waits no longer than for the completion.
    const Time arrival = session.arrival_at(whole.far, now);
    Estimate at_worst = whole.estimate;
    environment.estimator.wait(at_worst, session.spec_at(0), arrival - whole.far.since);
    const bool good = at_worst.meets(request.fidelity);
    if (arrival >= session.end || (!good && request.memories < environment.network.purification.memories())) {
        return discard(session, context, slot);
    }

    pairs::apply_noise(router, context, slot);
    const qsm::Qubit qubit = router.pairs[slot].qubit;
    if (whole.correction != 0) {
        environment.qsm.run(pairs::stamp(context), environment.circuits.correction(whole.correction), {qubit});
    }
    Completion completion{{}, whole, good};
    completion.whole.far = {session.position, slot, qubit, now};
    session.tell(context, whole.far, completion);
    if (good) return take(session, context, slot);
    keep_to_purify(session, context, slot, whole, now);
}

/// The initiator's half has left its memory, and the responder has done as `completion` says.
void settle_accounts(Session& session, Context& context, const Completion& completion) {
    RouterState& router = session.router;
    qsm::LocalQsm& qsm = router.environment.qsm;
    Trace& trace = session.trace_of(completion.yours);
    const FarEnd& far = completion.whole.far;
    if (!trace.has_qubit()) throw std::logic_error("the two ends of a request disagree about a pair");

    const bool took = std::exchange(trace.exit, Trace::Exit::gone) == Trace::Exit::taken;
    if (took && completion.taken) {
        Estimate estimate = completion.whole.estimate;
        router.environment.estimator.wait(estimate, router.spec, trace.left - trace.since);
        const Flow& flow = router.flows[session.flow];
        flow.statistics->estimated.add(estimate.fidelity());
        pairs::read_out(router, context, flow, {trace.qubit, far.qubit}, estimate);
        return;
    }
    if (completion.taken) {
        qsm.discard(pairs::stamp(context), far.qubit);
    } else {
        session.tell(context, far, Break{});
    }
    qsm.discard(pairs::stamp(context), trace.qubit);
}

}  // namespace

void complete(Session& session, Context& context, Slot slot) {
    session.unlist(slot);
    if (session.position != 0) {
        complete_at_responder(session, context, slot);
    } else if (session.estimate_at(slot, context.now()).meets(session.router.lane(slot).target_fidelity)) {
        take(session, context, slot);
    }
    notify_gone(session, context, session.name(slot), protocol::Fate::complete);
}

}  // namespace steering

void receive(RouterState& router, Context& context, const Completion& completion) {
    using namespace steering;
    const Slot slot = completion.yours.slot;
    Session& session = Session::of(router, slot);
    if (!session.steers(completion.yours)) return settle_accounts(session, context, completion);
    if (context.now() >= completion.whole.deadline) {
        expire(router, context, slot);
        return settle_accounts(session, context, completion);
    }

    const bool listed = session.unlist(slot);
    if (completion.taken) {
        take(session, context, slot);
        settle_accounts(session, context, completion);
    } else {
        keep_to_purify(session, context, slot, completion.whole, session.half(slot).since);
    }
    if (listed) notify_gone(session, context, session.name(slot), protocol::Fate::complete);
}

}  // namespace herald::repeater
