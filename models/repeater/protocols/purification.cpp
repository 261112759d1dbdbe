#include "herald/models/repeater/protocols/purification.h"

#include <cmath>

#include "herald/models/repeater/protocols/generation.h"
#include "herald/models/repeater/resources/pairs.h"

namespace herald::repeater {
namespace {

constexpr unsigned max_step_pairs = PurificationPlan::max_pairs;

const PurificationPlan& plan_of(const RouterState& router) { return router.environment.network.purification; }
const PurificationPlan::Step& step_of(const RouterState& router, const PurifySlots& slots) {
    return plan_of(router).steps()[slots.step];
}

bool asks_to_purify(const RouterState& router, Slot slot) {
    return side_of(router.memories[slot].lane) == towards_initiator;
}

Grade grade_of(const RouterState& router, Slot slot) { return {router.pairs[slot].grade, router.memories[slot].level}; }

PurifyEnds own_ends(const RouterState& router, const PurifySlots& slots) {
    return {slots, [&](Slot slot) { return router.own_end(slot); }};
}

PurifyEnds far_ends(const RouterState& router, const PurifySlots& slots) {
    return {slots, [&](Slot slot) { return router.far_end(slot); }};
}

/// Whether all the pairs are still here, the kept one and the others each at their stage.
bool holds_all(const RouterState& router, const PurifyEnds& ends, Stage kept, Stage others, Time now) {
    for (std::size_t k = 0; k < ends.size(); ++k) {
        if (!router.holds(ends[k], k == 0 ? kept : others, now)) return false;
    }
    return true;
}

void wait_for_others(RouterState& router, Slot slot, std::uint8_t source) {
    router.memories[slot].stage = Stage::purify_waiting;
    router.lane(slot).unmatched.add(slot, grade_of(router, slot), source);
}

/// Asks for every step that the lane's pairs of one grade allow.
void ask_for_steps(RouterState& router, Context& context, Lane& lane, Grade grade) {
    while (const std::optional<PurifySlots> slots = lane.unmatched.take(plan_of(router), grade)) {
        for (const Slot slot : *slots) {
            router.memories[slot].stage = Stage::purify_asked;
            // The asker twirls its halves now, so its noise up to here comes before the twirl.
            if (step_of(router, *slots).twirls) pairs::apply_noise(router, context, slot);
        }
        pairs::tell_partner(router, context, slots->kept(),
                            PurifyAsk{far_ends(router, *slots), own_ends(router, *slots)});
    }
}

Deferred run_half(RouterState& router, Context& context, const PurifySlots& slots, purify::Side side) {
    std::array<qsm::Qubit, max_step_pairs> qubits;
    for (std::size_t k = 0; k < slots.count; ++k) {
        const Slot slot = slots.slots[k];
        router.memories[slot].stage = k == 0 ? Stage::purifying : Stage::spent;
        router.pairs[slot].mate = k + 1 < slots.count ? slots.slots[k + 1] : slots.kept();
        qubits[k] = router.pairs[slot].qubit;
    }
    const qsm::CircuitId half = router.environment.circuits.purification(router.circuits, slots.step, side);
    return router.environment.qsm.run(pairs::stamp(context), half,
                                      std::span<const qsm::Qubit>(qubits.data(), slots.count));
}

/// What the kept pair is worth when the verdict is due, worked out by the asker as it runs its half.
Estimate estimate_after(RouterState& router, Time now, const PurifySlots& slots) {
    const Estimator& estimator = router.environment.estimator;
    const PurificationPlan::Step& step = step_of(router, slots);
    const Partner& partner = router.partner(slots.kept());
    const RouterSpec& other = router.environment.network.router(partner.node);
    const Time answered = now - partner.delay_from;
    const Time asked = answered - partner.delay_to;

    std::array<PauliWeights, max_step_pairs> at_the_gates;
    for (std::size_t k = 0; k < slots.count; ++k) {
        Estimate estimate = pairs::estimate_until(router, slots.slots[k], asked, answered);
        if (step.twirls) Estimator::twirl(estimate);
        estimator.wait(estimate, router.spec, now - asked);
        at_the_gates[k] = estimate.weights;
    }
    Estimate estimate{estimator.purify(step, {at_the_gates.data(), slots.count}, other, router.spec),
                      purified_history(router.pairs[slots.kept()].estimate.history)};
    estimator.wait(estimate, router.spec, partner.delay_to);
    estimator.wait(estimate, other, now + partner.delay_to - answered);
    return estimate;
}

}  // namespace

void purification::consider(RouterState& router, Context& context, Slot slot) {
    if (!asks_to_purify(router, slot)) return;

    Pair& pair = router.pairs[slot];
    pair.grade =
        router.flow(slot).estimates_vary ? pair.estimate.history : std::llround(pair.estimate.fidelity() * 1e12);
    wait_for_others(router, slot, raw_pair);
    ask_for_steps(router, context, router.lane(slot), grade_of(router, slot));
}

void purification::withdraw(RouterState& router, Context& context, Slot slot) {
    const Stage stage = router.memories[slot].stage;
    if (stage == Stage::purify_waiting || stage == Stage::purify_asked) {
        router.lane(slot).unmatched.remove(slot);
    } else if (stage == Stage::purifying || stage == Stage::spent) {
        router.lane(slot).unmatched.remove(slot);
        for (Slot mate = router.pairs[slot].mate; mate != slot; mate = router.pairs[mate].mate) {
            router.lane(mate).unmatched.remove(mate);
            pairs::drop(router, context, mate);
        }
    }
}

void receive(RouterState& router, Context& context, const PurifyAsk& ask) {
    const PurifySlots slots = ask.yours.slots();
    if (!holds_all(router, ask.yours, Stage::held, Stage::held, context.now()) ||
        std::ranges::any_of(slots, [&](Slot slot) { return router.partner(slot).node != context.sender(); })) {
        const Time delay = router.environment.network.classical.delay(context.self(), context.sender()).value();
        context.send(context.sender(), context.now() + delay, PurifyRefusal{ask.mine});
        return;
    }

    for (const Slot slot : slots) {
        pairs::apply_noise(router, context, slot);
        if (!step_of(router, slots).twirls) continue;
        // Both halves of a twirl follow one shared random number, so their average is one channel on the pair.
        router.environment.qsm.run(pairs::stamp(context), router.environment.circuits.twirl(),
                                   {router.pairs[slot].qubit, router.pairs[slot].partner_qubit});
    }
    const Deferred outcome = run_half(router, context, slots, purify::Side::a);
    pairs::tell_partner(router, context, slots.kept(), PurifyAnswer{outcome, ask.mine});
}

void receive(RouterState& router, Context& context, const PurifyRefusal& refusal) {
    const PurifySlots slots = refusal.yours.slots();
    Slot survivor = no_slot;
    for (std::size_t k = slots.count; k-- > 0;) {
        if (!router.holds(refusal.yours[k], Stage::purify_asked, context.now())) continue;
        survivor = slots.slots[k];
        router.lane(survivor).unmatched.remove(survivor);
        wait_for_others(router, survivor, step_of(router, slots).source(k));
    }
    if (survivor != no_slot) ask_for_steps(router, context, router.lane(survivor), grade_of(router, survivor));
}

void receive(RouterState& router, Context& context, const PurifyAnswer& answer) {
    const Time now = context.now();
    const PurifySlots slots = answer.yours.slots();
    if (!holds_all(router, answer.yours, Stage::purify_asked, Stage::purify_asked, now)) {
        for (std::size_t k = 0; k < slots.count; ++k) {
            if (!router.holds(answer.yours[k], Stage::purify_asked, now)) continue;
            purification::withdraw(router, context, slots.slots[k]);
            pairs::drop(router, context, slots.slots[k]);
        }
        return;
    }

    for (const Slot slot : slots) pairs::apply_noise(router, context, slot);
    PurifyVerdict verdict{run_half(router, context, slots, purify::Side::b), answer.outcome.bits(), answer.yours,
                          estimate_after(router, now, slots)};
    const Time due = now + router.partner(slots.kept()).delay_to;
    if (due >= router.lane(slots.kept()).link.end) return;
    context.schedule(due, verdict);
    verdict.yours = far_ends(router, slots);
    pairs::tell_partner(router, context, slots.kept(), verdict);
}

void receive(RouterState& router, Context& context, const PurifyVerdict& verdict) {
    const Time now = context.now();
    if (!holds_all(router, verdict.yours, Stage::purifying, Stage::spent, now)) return;

    const PurifySlots slots = verdict.yours.slots();
    const Slot kept = slots.kept();
    const bool ends_round = slots.step == plan_of(router).last_step();
    const bool is_asker = asks_to_purify(router, kept);
    const Grade grade = grade_of(router, kept);
    Lane& lane = router.lane(kept);
    if (!ends_round) lane.unmatched.remove(kept);
    for (std::size_t k = 1; k < slots.count; ++k) generation::restart(router, context, slots.slots[k]);

    if (verdict.outcome.bits() != verdict.other_outcome) {
        pairs::drop(router, context, kept);
    } else {
        Pair& pair = router.pairs[kept];
        pair.estimate = verdict.estimate;
        pair.estimated_to = now;
        pair.partner_estimated_to = now;
        if (ends_round) {
            pairs::settle(router, context, kept, is_asker ? pairs::Turn::first : pairs::Turn::second);
        } else if (is_asker) {
            wait_for_others(router, kept, slots.step);
        } else {
            router.memories[kept].stage = Stage::held;
        }
    }
    if (is_asker && !ends_round) ask_for_steps(router, context, lane, grade);
}

}  // namespace herald::repeater
