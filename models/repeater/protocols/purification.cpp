#include "herald/models/repeater/protocols/purification.h"

#include <cmath>

#include "herald/models/repeater/protocols/generation.h"
#include "herald/models/repeater/resources/pairs.h"

namespace herald::repeater {
namespace {

/// Pairs with equal keys may be purified together. With decoherence no two estimates are equal, so history decides.
std::uint64_t match_key(RouterState& router, Slot slot) {
    const Estimate& estimate = router.pairs[slot].estimate;
    return router.flow(slot).decoheres ? estimate.history : std::llround(estimate.fidelity() * 1e12);
}

PurifyEnds far_ends(const RouterState& router, Slot kept, Slot measured) {
    return {router.far_end(kept), router.far_end(measured)};
}

Deferred run_half(RouterState& router, Context& context, Slot kept, Slot measured) {
    router.memories[kept].stage = Stage::purifying;
    router.memories[measured].stage = Stage::spent;
    router.pairs[kept].mate = measured;
    router.pairs[measured].mate = kept;
    return router.environment.qsm.run(pairs::stamp(context), router.kit.purify,
                                      {router.pairs[kept].qubit, router.pairs[measured].qubit});
}

/// What the kept pair is worth when the verdict is due, worked out by the asker as it runs its half.
Estimate estimate_after(RouterState& router, Time now, Slot kept, Slot measured) {
    const Estimator& estimator = router.environment.estimator;
    const Partner& partner = router.partner(kept);
    const RouterSpec& other = router.environment.network.router(partner.node);
    const Time answered = now - partner.delay_from;
    const Time asked = answered - partner.delay_to;

    const auto at_the_gates = [&](Slot slot) {
        Estimate estimate = pairs::estimate_until(router, slot, asked, answered);
        Estimator::twirl(estimate);
        estimator.wait(estimate, router.spec, now - asked);
        return estimate;
    };
    Estimate estimate = estimator.purify(at_the_gates(kept), at_the_gates(measured), router.spec, other);
    estimator.wait(estimate, router.spec, partner.delay_to);
    estimator.wait(estimate, other, now + partner.delay_to - answered);
    return estimate;
}

}  // namespace

void purification::consider(RouterState& router, Context& context, Slot slot) {
    Memory& memory = router.memories[slot];
    if (side_of(memory.lane) != towards_initiator) return;  // The partner asks.

    const std::uint64_t key = match_key(router, slot);
    std::vector<Unmatched>& unmatched = router.lane(slot).unmatched;
    const auto match = std::ranges::find_if(
        unmatched, [&](const Unmatched& other) { return other.key == key && other.level == memory.level; });
    if (match == unmatched.end()) {
        memory.stage = Stage::purify_waiting;
        unmatched.push_back({key, memory.level, slot});
        return;
    }
    const Slot measured = match->slot;
    unmatched.erase(match);

    // The asker twirls its halves now, so its noise up to here comes before the twirl.
    for (const Slot each : {slot, measured}) {
        router.memories[each].stage = Stage::purify_asked;
        pairs::apply_noise(router, context, each);
    }
    pairs::tell_partner(router, context, slot,
                        PurifyAsk{far_ends(router, slot, measured), {router.own_end(slot), router.own_end(measured)}});
}

void purification::withdraw(RouterState& router, Context& context, Slot slot) {
    const Stage stage = router.memories[slot].stage;
    if (stage == Stage::purify_waiting) {
        std::erase_if(router.lane(slot).unmatched, [&](const Unmatched& waiting) { return waiting.slot == slot; });
    } else if (stage == Stage::purifying || stage == Stage::spent) {
        pairs::drop(router, context, router.pairs[slot].mate);
    }
}

void receive(RouterState& router, Context& context, const PurifyAsk& ask) {
    const auto ready = [&](const PairEnd& end) {
        return router.holds(end, Stage::held, context.now()) && router.partner(end.slot).node == context.sender();
    };
    if (!ready(ask.yours.kept) || !ready(ask.yours.measured)) {
        const Time delay = router.environment.network.classical.delay(context.self(), context.sender()).value();
        context.send(context.sender(), context.now() + delay, PurifyRefusal{ask.mine});
        return;
    }

    // Both halves of a twirl follow one shared random number, so their average is one channel on the pair.
    for (const Slot slot : {ask.yours.kept.slot, ask.yours.measured.slot}) {
        pairs::apply_noise(router, context, slot);
        router.environment.qsm.run(pairs::stamp(context), router.environment.kits.twirl(),
                                   {router.pairs[slot].qubit, router.pairs[slot].partner_qubit});
    }
    const Deferred outcome = run_half(router, context, ask.yours.kept.slot, ask.yours.measured.slot);
    pairs::tell_partner(router, context, ask.yours.kept.slot, PurifyAnswer{outcome, ask.mine});
}

void receive(RouterState& router, Context& context, const PurifyRefusal& refusal) {
    for (const PairEnd& end : {refusal.yours.measured, refusal.yours.kept}) {
        if (router.holds(end, Stage::purify_asked, context.now())) purification::consider(router, context, end.slot);
    }
}

void receive(RouterState& router, Context& context, const PurifyAnswer& answer) {
    const Time now = context.now();
    const auto lasts = [&](const PairEnd& end) { return router.holds(end, Stage::purify_asked, now); };
    const auto& [kept, measured] = answer.yours;
    if (!lasts(kept) || !lasts(measured)) {
        for (const PairEnd& end : {kept, measured}) {
            if (lasts(end)) pairs::drop(router, context, end.slot);
        }
        return;
    }

    for (const Slot slot : {kept.slot, measured.slot}) pairs::apply_noise(router, context, slot);
    PurifyVerdict verdict{run_half(router, context, kept.slot, measured.slot), answer.outcome.bits(), answer.yours,
                          estimate_after(router, now, kept.slot, measured.slot)};
    const Time due = now + router.partner(kept.slot).delay_to;
    if (due >= router.lane(kept.slot).link.end) return;
    context.remind(due, verdict);
    verdict.yours = far_ends(router, kept.slot, measured.slot);
    pairs::tell_partner(router, context, kept.slot, verdict);
}

void receive(RouterState& router, Context& context, const PurifyVerdict& verdict) {
    const Time now = context.now();
    const auto& [kept, measured] = verdict.yours;
    if (!router.holds(kept, Stage::purifying, now) || !router.holds(measured, Stage::spent, now)) return;

    generation::restart(router, context, measured.slot);
    if (verdict.outcome.bits() != verdict.other_outcome) {
        pairs::drop(router, context, kept.slot);
        return;
    }
    Pair& pair = router.pairs[kept.slot];
    pair.estimate = verdict.estimate;
    pair.estimated_to = now;
    pair.partner_estimated_to = now;
    const bool is_asker = context.sender() == context.self();
    pairs::settle(router, context, kept.slot, is_asker ? pairs::Turn::first : pairs::Turn::second);
}

}  // namespace herald::repeater
