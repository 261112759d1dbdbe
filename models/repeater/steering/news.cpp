#include <algorithm>

#include "herald/models/repeater/protocols/generation.h"
#include "herald/models/repeater/protocols/purification.h"
#include "herald/models/repeater/resources/expiry.h"
#include "herald/models/repeater/resources/pairs.h"
#include "herald/models/repeater/steering/session.h"
#include "herald/models/repeater/steering/steering.h"

namespace herald::repeater {
namespace steering {
namespace {

void keep_further(FarEnd& known, const FarEnd& heard, Side side) {
    if (side == towards_initiator ? heard.position < known.position : heard.position > known.position) known = heard;
}

/// Nothing here depends on the order in which stretches come, but for rounding.
void extend(Stretch& known, const Stretch& more, Side side, const Estimator& estimator) {
    keep_further(known.far, more.far, side);
    known.estimate = estimator.join(known.estimate, more.estimate);
    known.deadline = std::min(known.deadline, more.deadline);
    known.born = std::min(known.born, more.born);
    known.links += more.links;
    known.correction ^= more.correction;
}

}  // namespace

// NOLINTNEXTLINE(bugprone-exception-escape): this swaps entanglement, not objects.
bool swap(Session& session, Context& context, const std::array<Slot, 2>& slots) {
    RouterState& router = session.router;
    if (!context.random().chance(router.spec.swap_success)) {
        for (const Slot slot : slots) discard(session, context, slot);
        return false;
    }
    const Estimator& estimator = router.environment.estimator;
    Estimate waiting;
    for (const Slot slot : slots) {
        pairs::apply_noise(router, context, slot);
        estimator.wait(waiting, router.spec, context.now() - session.half(slot).since);
    }
    const Deferred outcome = router.environment.qsm.run(pairs::stamp(context), router.circuits.swap,
                                                        {router.pairs[slots[0]].qubit, router.pairs[slots[1]].qubit});
    for (std::size_t side = 0; side < 2; ++side) {
        Stretch beyond = session.half(slots[1 - side]).stretch;
        beyond.estimate.weights = estimator.swap(waiting, beyond.estimate, router.spec).weights;
        session.tell(context, session.half(slots[side]).stretch.far, Extension{outcome, {}, beyond});
        session.leave(context, slots[side], Trace::Exit::swapped, router.own_end(slots[1 - side]));
    }
    for (const Slot slot : slots) generation::restart(router, context, slot);
    return true;
}

void discard(Session& session, Context& context, Slot slot) {
    session.tell(context, session.half(slot).stretch.far, Break{});
    session.give_up(context, slot);
}

}  // namespace steering

void receive(RouterState& router, Context& context, const Extension& extension) {
    using namespace steering;
    const Slot slot = extension.yours.slot;
    Session& session = Session::of(router, slot);
    Memory& memory = router.memories[slot];
    Stretch more = extension.stretch;
    more.correction ^= extension.outcome.bits();
    if (!session.steers(extension.yours)) {
        Trace& trace = session.trace_of(extension.yours);
        if (trace.exit != Trace::Exit::swapped) return;
        keep_further(trace.far, more.far, side_of(memory.lane));
        return session.tell(context, session.trace_of(trace.mate).far, Extension{{}, {}, more});
    }

    Stretch& stretch = session.half(slot).stretch;
    extend(stretch, more, side_of(memory.lane), router.environment.estimator);
    memory.deadline = stretch.deadline;
    if (context.now() >= memory.deadline) return expire(router, context, slot);
    expiry::watch(router, context, slot);
    if (stretch.links == session.links()) return complete(session, context, slot);
    notify(session, context, {binary::Event::Kind::extended, session.name(slot)});
}

void receive(RouterState& router, Context& context, const Break& news) {
    using namespace steering;
    const Slot slot = news.yours.slot;
    Session& session = Session::of(router, slot);
    if (session.steers(news.yours)) {
        const bool listed = session.unlist(slot);
        session.leave(context, slot, Trace::Exit::gone);
        pairs::drop(router, context, slot);
        if (listed) notify_gone(session, context, session.name(slot), protocol::Fate::broken);
        return;
    }
    const Trace& trace = session.trace_of(news.yours);
    if (trace.exit == Trace::Exit::swapped) {
        session.tell(context, session.trace_of(trace.mate).far, Break{});
    } else if (trace.exit == Trace::Exit::purifying && router.memories[slot].has_qubit() &&
               router.pairs[slot].qubit == trace.qubit) {
        // The initiator has not kept its half, so it has refused every step with this pair.
        purification::withdraw(router, context, slot);
        pairs::drop(router, context, slot);
    }
}

}  // namespace herald::repeater
