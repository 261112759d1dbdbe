#include "herald/models/repeater/swapping/nested_swapping.h"

#include "herald/models/repeater/network/nesting.h"

namespace herald::repeater {
namespace {
namespace swap_stage {

/// The pair waits for one on the other side.
constexpr Stage waiting = stage_with_qubit(Owner::swap_policy, 0);
/// It has a mate, and its partner has yet to say yes.
constexpr Stage asked = stage_with_qubit(Owner::swap_policy, 1);
/// Its partner has said yes, and it waits for its mate's.
constexpr Stage agreed = stage_with_qubit(Owner::swap_policy, 2);

}  // namespace swap_stage

/// The one of `Memory::flags` which says that the partner has yet to answer a request to swap.
constexpr std::size_t answer_due = 0;

}  // namespace

void NestedSwapping::attach(std::uint32_t reservation, const Path& path) {
    const Reservation& own = memories_.reservation(reservation);
    for (const Side side : both_sides) {
        if (!own.has(side)) continue;
        const auto outwards = [&](std::uint32_t from) {
            const SwapPartners joined = swap_partners(from, own.links);
            return side == towards_initiator ? joined.before : joined.after;
        };
        // There is one partner for each swap that lengthens the pair. The last is the far end, or this swap's partner.
        const std::uint32_t furthest = own.is_end() ? own.links - own.position : outwards(own.position);
        for (std::uint32_t at = own.neighbour(side);; at = outwards(at)) {
            add_partner(reservation, side, path, at);
            if (at == furthest) break;
        }
        const std::vector<Slot>& slots = memories_.group(group_of(reservation, side)).slots;
        if (!own.is_end()) entry_at(waiting_, group_of(reservation, side)) = SlotSet(slots.front(), slots.back());
    }
}

void NestedSwapping::advance(Context& context, Slot slot, Turn turn) {
    // Until the pair reaches the last partner, it is the partner that swaps.
    if (memories_[slot].level + 1U < memories_.group_at(slot).partners.size()) return;
    if (memories_.group(opposite(memories_[slot].group)).policy == nullptr) return deliver_agreed(context, slot, turn);
    find_mate(context, slot);
}

void NestedSwapping::find_mate(Context& context, Slot slot) {
    Memory& memory = memories_[slot];
    SlotSet& mates = waiting_[opposite(memory.group)];
    if (mates.empty()) {
        memory.stage = swap_stage::waiting;
        return waiting_[memory.group].insert(slot);
    }
    const Slot mate = mates.take_lowest();
    memories_.pair(slot).mate = mate;
    memories_.pair(mate).mate = slot;
    ask_partner(context, slot);
    ask_partner(context, mate);
}

/// A pair has one question out at a time, and none whose answer would come after its limit.
void NestedSwapping::ask_partner(Context& context, Slot slot) {
    Memory& memory = memories_[slot];
    const Partner& partner = memories_.partner(slot);
    const Time arrival = context.now() + partner.delay_to;
    memory.stage = swap_stage::asked;
    if (memory.flags[answer_due] != 0 || arrival + partner.delay_from >= memories_.limit(slot)) return;
    memory.flags[answer_due] = 1;
    context.send(partner.node, arrival, Ask{memory.peer, memories_.handle(slot)});
}

/// The slots are by `Side`.
void NestedSwapping::swap_pairs(Context& context, const std::array<Slot, 2>& slots) {
    const Time now = context.now();
    const auto [before, after] = slots;
    const std::array<Time, 2> hears{now + memories_.partner(before).delay_to, now + memories_.partner(after).delay_to};

    // A pair that would be over before both partners know of it is a failure too.
    const bool in_time = std::max(hears[0], hears[1]) < std::min(memories_.limit(before), memories_.limit(after));
    Outcome result;
    const bool ends_first = std::max(hears[0], hears[1]) >= memories_.group_at(before).end;
    result.end = in_time ? AttemptEnd::failed_swap : ends_first ? AttemptEnd::still_waiting : AttemptEnd::expired;
    if (const std::optional<Deferred> outcome = measure(context, slots, in_time)) {
        result.succeeded = true;
        result.outcome = *outcome;
        result.deadline = std::min(memories_[before].deadline, memories_[after].deadline);
        result.estimate =
            memories_.environment().estimator.swap(memories_.estimate_until(before, now, hears[0]),
                                                   memories_.estimate_until(after, now, hears[1]), memories_.spec());
    }
    for (std::size_t side = 0; side < 2; ++side) {
        result.yours = memories_.far_end(slots[side]);
        result.partner = memories_.far_end(slots[1 - side]);
        result.partner_hears = hears[1 - side];
        memories_.tell_partner(context, slots[side], result);
    }
    for (const Slot slot : slots) {
        result.succeeded ? memories_.restart(context, slot, AttemptEnd::merged)
                         : memories_.drop(context, slot, result.end);
    }
}

/// If the pair had a mate, that waits for a new one.
void NestedSwapping::expire(Context& context, Slot slot) {
    const Stage stage = memories_[slot].stage;
    if (stage == swap_stage::waiting) waiting_[memories_[slot].group].erase(slot);
    if (stage == swap_stage::asked || stage == swap_stage::agreed) {
        const Slot mate = memories_.pair(slot).mate;
        memories_[mate].stage = held;
        if (context.now() < memories_[mate].deadline) find_mate(context, mate);
    }
    SwapPolicy::expire(context, slot);
}

void NestedSwapping::receive(Context& context, Ask ask) {
    if (memories_.is_stale(ask.memory)) return;
    const Memory& memory = memories_[ask.memory.slot()];
    const std::vector<Partner>& partners = memories_.group(memory.group).partners;

    // The outcome that made the sender this pair's partner may still be on its way.
    const bool heard = partners[memory.level].node == context.sender();
    const Partner& swapper = partners[memory.level + (heard ? 0 : 1)];
    context.send(swapper.node, context.now() + swapper.delay_to, Answer{ask.asker, heard && memory.stage == held});
}

void NestedSwapping::receive(Context& context, Answer answer) {
    if (memories_.is_stale(answer.memory)) return;
    const Slot slot = answer.memory.slot();
    memories_[slot].flags[answer_due] = 0;
    if (memories_[slot].stage != swap_stage::asked) return;
    if (answer.ready == 0) return ask_partner(context, slot);
    memories_[slot].stage = swap_stage::agreed;
    const Slot mate = memories_.pair(slot).mate;
    if (memories_[mate].stage != swap_stage::agreed || context.now() >= memories_[mate].deadline) return;
    const bool is_before = memories_.side_at(slot) == towards_initiator;
    swap_pairs(context, {is_before ? slot : mate, is_before ? mate : slot});
}

void NestedSwapping::receive(Context& context, const Outcome& result) {
    if (!memories_.holds(result.yours, held, context.now())) return;
    const Slot slot = result.yours.slot();
    if (!result.succeeded) return memories_.drop(context, slot, result.end);

    // The end nearer the responder corrects.
    const bool is_after = memories_.side_at(slot) == towards_initiator;
    if (is_after) correct(context, slot, result.outcome.bits());
    Memory& memory = memories_[slot];
    memory.peer = result.partner.memory;
    memory.deadline = result.deadline;
    ++memory.level;
    const Time hears = context.intended().time;
    Pair& pair = memories_.pair(slot);
    pair.partner_qubit = result.partner.qubit;
    pair.estimate = result.estimate;
    pair.rounds = 0;
    pair.estimated_to = hears;
    pair.partner_estimated_to = result.partner_hears;
    memories_.watch(context, slot);

    // The swapper sends towards the initiator first.
    const bool first = hears < result.partner_hears || (hears == result.partner_hears && !is_after);
    accept(context, slot, first ? Turn::first : Turn::second);
}

}  // namespace herald::repeater
