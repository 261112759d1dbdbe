#include "herald/models/repeater/purification/purifier.h"

#include <cmath>

namespace herald::repeater {

PurifyEnds Purifier::far_ends(const PurifySlots& slots) const {
    return {slots, [&](Slot slot) { return memories_.far_end(slot); }};
}

/// Returns whether all the pairs are still here, the kept one and the others each at their stage.
bool Purifier::holds_all(const PurifyEnds& ends, Stage kept, Stage others, Time now) const {
    for (std::size_t k = 0; k < ends.size(); ++k) {
        if (!memories_.holds(ends[k], k == 0 ? kept : others, now)) return false;
    }
    return true;
}

void Purifier::wait_for_others(Slot slot, std::uint8_t source) {
    memories_[slot].stage = purify_stage::waiting;
    queue_of(slot).add(slot, grade_of(slot), source);
}

/// Asks for every step that the queue's pairs of one grade allow.
void Purifier::ask_for_steps(Context& context, PurificationQueue& queue, Grade grade) {
    while (const std::optional<PurifySlots> slots = queue.take(plan(), grade)) {
        for (const Slot slot : *slots) {
            memories_[slot].stage = purify_stage::asked;
            // The asker twirls its halves now, so its noise up to here comes before the twirl.
            if (step_of(*slots).twirls) memories_.apply_noise(context, slot);
        }
        const PurifyEnds own(*slots, [&](Slot slot) { return memories_.own_end(slot); });
        memories_.tell_partner(context, slots->kept(), PurifyAsk{far_ends(*slots), own});
    }
}

Deferred Purifier::run_half(Context& context, const PurifySlots& slots, purify::Side side) {
    std::array<qsm::Qubit, PurificationPlan::max_pairs> qubits;
    for (std::size_t k = 0; k < slots.count; ++k) {
        const Slot slot = slots.slots[k];
        memories_[slot].stage = k == 0 ? purify_stage::kept : purify_stage::measured;
        memories_.pair(slot).mate = k + 1 < slots.count ? slots.slots[k + 1] : slots.kept();
        qubits[k] = memories_.pair(slot).qubit;
    }
    Environment& environment = memories_.environment();
    const qsm::CircuitId half = environment.circuits.purification(memories_.circuits(), slots.step, side);
    return environment.qsm.run(stamp(context), half, std::span<const qsm::Qubit>(qubits.data(), slots.count));
}

/// Returns what the kept pair is worth when the verdict is due. The asker works this out as it runs its half.
Estimate Purifier::estimate_after(Time now, const PurifySlots& slots) {
    const Estimator& estimator = memories_.environment().estimator;
    const PurificationPlan::Step& step = step_of(slots);
    const Partner& partner = memories_.partner(slots.kept());
    const RouterSpec& own = memories_.spec();
    const RouterSpec& other = memories_.network().router(partner.node);
    const Time answered = now - partner.delay_from;
    const Time asked = answered - partner.delay_to;

    std::array<PauliWeights, PurificationPlan::max_pairs> at_the_gates;
    for (std::size_t k = 0; k < slots.count; ++k) {
        Estimate estimate = memories_.estimate_until(slots.slots[k], asked, answered);
        if (step.twirls) Estimator::twirl(estimate);
        estimator.wait(estimate, own, now - asked);
        at_the_gates[k] = estimate.weights;
    }
    Estimate estimate{estimator.purify(step, {at_the_gates.data(), slots.count}, other, own),
                      purified_history(memories_.pair(slots.kept()).estimate.history)};
    estimator.wait(estimate, own, partner.delay_to);
    estimator.wait(estimate, other, now + partner.delay_to - answered);
    return estimate;
}

void Purifier::consider(Context& context, Slot slot) {
    if (!start_reviews(context, slot)) return;
    if (!asks(slot)) return watch_for_deadlock(context, slot);
    Pair& pair = memories_.pair(slot);
    if (memories_.network().pairing == Pairing::any) {
        pair.grade = 0;
    } else {
        pair.grade = memories_.reservation_at(slot).estimates_vary ? pair.estimate.history
                                                                   : std::llround(pair.estimate.fidelity() * 1e12);
    }
    wait_for_others(slot, raw_pair);
    ask_for_steps(context, queue_of(slot), grade_of(slot));
    watch_for_deadlock(context, slot);
}

void Purifier::drop(Context& context, Slot slot, AttemptEnd end) {
    const Stage stage = memories_[slot].stage;
    if (memories_[slot].owner() == Owner::purification) queue_of(slot).remove(slot);
    if (stage == purify_stage::kept || stage == purify_stage::measured) {
        for (Slot mate = memories_.pair(slot).mate; mate != slot; mate = memories_.pair(mate).mate) {
            queue_of(mate).remove(mate);
            memories_.drop(context, mate, end);
        }
    }
    memories_.drop(context, slot, end);
}

void Purifier::close(std::uint32_t reservation) {
    // Only the router nearer the responder queues its pairs.
    if (const std::uint32_t group = group_of(reservation, towards_initiator); group < queues_.size())
        queues_[group] = {};
}

void Purifier::receive(Context& context, const PurifyAsk& ask) {
    Environment& environment = memories_.environment();
    const PurifySlots slots = ask.yours.slots();
    if (!holds_all(ask.yours, held, held, context.now()) ||
        std::ranges::any_of(slots, [&](Slot slot) { return memories_.partner(slot).node != context.sender(); })) {
        const Time delay = environment.network.classical.delay(context.self(), context.sender()).value();
        return context.send(context.sender(), context.now() + delay, PurifyRefusal{ask.mine});
    }

    for (const Slot slot : slots) {
        memories_.apply_noise(context, slot);
        if (!step_of(slots).twirls) continue;
        // Both halves of a twirl follow one shared random number, so their average is one channel on the pair.
        const Pair& pair = memories_.pair(slot);
        environment.qsm.run(stamp(context), environment.circuits.twirl(), {pair.qubit, pair.partner_qubit});
    }
    const Deferred outcome = run_half(context, slots, purify::Side::a);
    memories_.tell_partner(context, slots.kept(), PurifyAnswer{outcome, ask.mine});
}

void Purifier::receive(Context& context, const PurifyRefusal& refusal) {
    const PurifySlots slots = refusal.yours.slots();
    Slot survivor = no_slot;
    for (std::size_t k = slots.count; k-- > 0;) {
        if (!memories_.holds(refusal.yours[k], purify_stage::asked, context.now())) continue;
        survivor = slots.slots[k];
        queue_of(survivor).remove(survivor);
        wait_for_others(survivor, step_of(slots).source(k));
    }
    if (survivor != no_slot) ask_for_steps(context, queue_of(survivor), grade_of(survivor));
}

void Purifier::receive(Context& context, const PurifyAnswer& answer) {
    const Time now = context.now();
    const PurifySlots slots = answer.yours.slots();
    if (!holds_all(answer.yours, purify_stage::asked, purify_stage::asked, now)) {
        for (std::size_t k = 0; k < slots.count; ++k) {
            if (!memories_.holds(answer.yours[k], purify_stage::asked, now)) continue;
            drop(context, slots.slots[k], AttemptEnd::expired);
        }
        return;
    }

    for (const Slot slot : slots) memories_.apply_noise(context, slot);
    PurifyVerdict verdict{run_half(context, slots, purify::Side::b), answer.outcome.bits(), answer.yours,
                          estimate_after(now, slots)};
    const Time due = now + memories_.partner(slots.kept()).delay_to;
    const MemoryGroup& group = memories_.group_at(slots.kept());
    // A verdict that may be late must not find a pair alive at one end and expired at the other.
    const auto may_expire_first = [&](Slot slot) { return group.slack > Time{0} && due >= memories_.limit(slot); };
    if (due >= group.end || std::ranges::any_of(slots, may_expire_first)) return;
    context.schedule(due, verdict);
    verdict.yours = far_ends(slots);
    memories_.tell_partner(context, slots.kept(), verdict);
}

void Purifier::receive(Context& context, const PurifyVerdict& verdict) {
    const Time now = context.now();
    if (!holds_all(verdict.yours, purify_stage::kept, purify_stage::measured, now)) return;

    const PurifySlots slots = verdict.yours.slots();
    const Slot kept = slots.kept();
    const bool ends_round = slots.step == plan().last_step();
    const bool is_asker = asks(kept);
    const Grade grade = grade_of(kept);
    if (!ends_round) queue_of(kept).remove(kept);
    const bool passed = verdict.outcome.bits() == verdict.other_outcome;
    for (std::size_t k = 1; k < slots.count; ++k) {
        memories_.restart(context, slots.slots[k], passed ? AttemptEnd::merged : AttemptEnd::failed_purification);
    }

    if (!passed) {
        memories_.drop(context, kept, AttemptEnd::failed_purification);
    } else {
        Pair& pair = memories_.pair(kept);
        pair.estimate = verdict.estimate;
        pair.estimated_to = now;
        pair.partner_estimated_to = now;
        memories_[kept].stage = held;
        // A review at this very instant may have come first at one end alone, so its effect is undone.
        if (is_under_review(kept)) {
            memories_[kept].deadline = std::exchange(reviews_[kept], {}).cutoff;
        }
        if (ends_round) {
            if (pair.rounds < UINT8_MAX) ++pair.rounds;
            memories_.group_at(kept).policy->accept(context, kept, is_asker ? Turn::first : Turn::second);
        } else if (start_reviews(context, kept) && is_asker) {
            wait_for_others(kept, slots.step);
        }
    }
    if (is_asker && !ends_round) ask_for_steps(context, queue_of(kept), grade);
}

}  // namespace herald::repeater
