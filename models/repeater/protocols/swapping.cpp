#include "herald/models/repeater/protocols/swapping.h"

#include "herald/models/repeater/protocols/generation.h"
#include "herald/models/repeater/resources/expiry.h"
#include "herald/models/repeater/resources/pairs.h"

namespace herald::repeater {
namespace {

/// A pair has one question out at a time, and none whose answer would come after its limit. So neither is ever stale.
void ask_partner(RouterState& router, Context& context, Slot slot) {
    Memory& memory = router.memories[slot];
    const Partner& partner = router.partner(slot);
    const Time arrival = context.now() + partner.delay_to;
    memory.stage = Stage::swap_asked;
    if (memory.answer_due || arrival + partner.delay_from >= router.limit(slot)) return;
    memory.answer_due = true;
    context.send(partner.node, arrival, SwapAsk{memory.peer, slot});
}

/// `slots` are by `Side`.
void swap_now(RouterState& router, Context& context, const std::array<Slot, 2>& slots) {
    const Time now = context.now();
    const auto [before, after] = slots;
    const std::array<Time, 2> hears{now + router.partner(before).delay_to, now + router.partner(after).delay_to};

    // A pair that would be over before both partners know of it is a failure too.
    SwapOutcome result;
    result.succeeded = context.random().chance(router.spec.swap_success) &&
                       std::max(hears[0], hears[1]) < std::min(router.limit(before), router.limit(after));
    if (result.succeeded) {
        for (const Slot slot : slots) pairs::apply_noise(router, context, slot);
        result.outcome = router.environment.qsm.run(pairs::stamp(context), router.circuits.swap,
                                                    {router.pairs[before].qubit, router.pairs[after].qubit});
        result.deadline = std::min(router.memories[before].deadline, router.memories[after].deadline);
        result.estimate =
            router.environment.estimator.swap(pairs::estimate_until(router, before, now, hears[0]),
                                              pairs::estimate_until(router, after, now, hears[1]), router.spec);
    }
    for (std::size_t side = 0; side < 2; ++side) {
        result.yours = router.far_end(slots[side]);
        result.partner = router.far_end(slots[1 - side]);
        result.partner_hears = hears[1 - side];
        pairs::tell_partner(router, context, slots[side], result);
    }
    for (const Slot slot : slots) {
        if (!result.succeeded) pairs::discard(router, context, slot);
        generation::restart(router, context, slot);
    }
}

}  // namespace

void swapping::consider(RouterState& router, Context& context, Slot slot) {
    Memory& memory = router.memories[slot];
    SlotSet& mates = router.lanes[opposite(memory.lane)].swappable;
    if (mates.empty()) {
        memory.stage = Stage::swap_waiting;
        router.lanes[memory.lane].swappable.insert(slot);
        return;
    }
    const Slot mate = mates.take_lowest();
    router.pairs[slot].mate = mate;
    router.pairs[mate].mate = slot;
    ask_partner(router, context, slot);
    ask_partner(router, context, mate);
}

void swapping::withdraw(RouterState& router, Context& context, Slot slot) {
    const Stage stage = router.memories[slot].stage;
    if (stage == Stage::swap_waiting) router.lane(slot).swappable.erase(slot);
    if (stage != Stage::swap_asked && stage != Stage::swap_agreed) return;
    const Slot mate = router.pairs[slot].mate;
    router.memories[mate].stage = Stage::held;
    if (context.now() < router.memories[mate].deadline) consider(router, context, mate);
}

void receive(RouterState& router, Context& context, SwapAsk ask) {
    const Memory& memory = router.memories[ask.slot];
    const auto& partners = router.lanes[memory.lane].partners;

    // The news that made the sender this pair's partner may still be on its way.
    const bool heard = partners[memory.level].node == context.sender();
    const Partner& swapper = partners[memory.level + (heard ? 0 : 1)];
    context.send(swapper.node, context.now() + swapper.delay_to,
                 SwapAnswer{ask.asker, heard && memory.stage == Stage::held});
}

void receive(RouterState& router, Context& context, SwapAnswer answer) {
    const Slot slot = answer.slot;
    router.memories[slot].answer_due = false;
    if (router.memories[slot].stage != Stage::swap_asked) return;
    if (answer.ready == 0) {
        ask_partner(router, context, slot);
        return;
    }
    router.memories[slot].stage = Stage::swap_agreed;
    const Slot mate = router.pairs[slot].mate;
    if (router.memories[mate].stage != Stage::swap_agreed || context.now() >= router.memories[mate].deadline) return;
    const bool is_before = side_of(router.memories[slot].lane) == towards_initiator;
    swap_now(router, context, {is_before ? slot : mate, is_before ? mate : slot});
}

void receive(RouterState& router, Context& context, const SwapOutcome& result) {
    const Time now = context.now();
    if (!router.holds(result.yours, Stage::held, now)) return;
    const Slot slot = result.yours.slot;
    if (!result.succeeded) {
        pairs::drop(router, context, slot);
        return;
    }
    Memory& memory = router.memories[slot];
    Pair& pair = router.pairs[slot];

    // The end nearer the responder corrects. Pauli noise commutes with that, but relaxation must come first.
    const bool is_after = side_of(memory.lane) == towards_initiator;
    if (const std::uint32_t bits = result.outcome.bits(); is_after && bits != 0) {
        if (router.spec.memory.relaxation) pairs::apply_noise(router, context, slot, pairs::stamp_as_intended);
        router.environment.qsm.run(pairs::stamp_as_intended(context), router.environment.circuits.correction(bits),
                                   {pair.qubit});
    }
    memory.peer = result.partner.slot;
    memory.deadline = result.deadline;
    pair.partner_qubit = result.partner.qubit;
    pair.estimate = result.estimate;
    const Time hears = context.intended().time;
    pair.estimated_to = hears;
    pair.partner_estimated_to = result.partner_hears;
    ++memory.level;
    expiry::watch(router, context, slot);

    // The swapper sends towards the initiator first.
    const bool first = hears < result.partner_hears || (hears == result.partner_hears && !is_after);
    pairs::settle(router, context, slot, first ? pairs::Turn::first : pairs::Turn::second);
}

}  // namespace herald::repeater
