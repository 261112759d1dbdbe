#include "herald/models/repeater/swapping/protocol/session.h"

#include <algorithm>

namespace herald::repeater {
namespace {

void keep_further(FarEnd& known, const FarEnd& heard, Side side) {
    if (side == towards_initiator ? heard.position < known.position : heard.position > known.position) known = heard;
}

/// Nothing here depends on the order in which segments come, but for rounding.
void extend(Segment& known, const Segment& more, Side side, const Estimator& estimator) {
    keep_further(known.far, more.far, side);
    known.estimate = estimator.join(known.estimate, more.estimate);
    known.deadline = std::min(known.deadline, more.deadline);
    known.born = std::min(known.born, more.born);
    known.links += more.links;
    known.correction ^= more.correction;
}

}  // namespace

ProtocolSession::ProtocolSession(SwapPolicy& policy, MemoryManager& memories, Purifier& purifier,
                                 std::uint32_t reservation, std::shared_ptr<const SessionPath> path)
    : policy_(policy),
      memories_(memories),
      purifier_(purifier),
      definition_(*memories.network().protocol),
      reservation_(reservation),
      position_(memories.reservation(reservation).position),
      path_(std::move(path)) {
    Slot last_slot = 0;
    for (const Side side : both_sides) {
        const MemoryGroup& group = memories.group(group_of(reservation, side));
        if (group.slots.empty()) continue;
        end_ = group.end;
        first_slot_ = std::min(first_slot_, group.slots.front());
        last_slot = std::max(last_slot, group.slots.back());
    }
    halves_.resize(last_slot - first_slot_ + 1);
}

ProtocolSession::~ProtocolSession() {
    if (instance_ != nullptr) definition_.destroy(instance_);
}

/// Returns the slot of a pair that the protocol has, or `no_slot`.
Slot ProtocolSession::slot_of(protocol::Pair pair) const {
    const Slot slot = qsm::Qubit{static_cast<std::uint64_t>(pair) - 1}.site() - first_site_;
    const Slot place = slot - first_slot_;
    return place < halves_.size() && halves_[place].listed && name(slot) == pair ? slot : no_slot;
}

/// Returns the slot's estimate if both halves wait until `now`.
Estimate ProtocolSession::estimate_at(Slot slot, Time now) {
    const Half& own = half(slot);
    Estimate estimate = own.segment.estimate;
    estimator().wait(estimate, memories_.spec(), now - own.since);
    estimator().wait(estimate, spec_at(own.segment.far.position), now - own.segment.far.since);
    return estimate;
}

/// Takes a pair from the protocol, and returns whether that still had it.
bool ProtocolSession::unlist(Slot slot) {
    if (!std::exchange(half(slot).listed, false)) return false;
    std::vector<protocol::Pair>& side = listed_[memories_.side_at(slot)];
    side.erase(std::ranges::find(side, name(slot)));
    return true;
}

/// Takes a half out of the session, and keeps a `PastHalf`. The memory and the qubit are the caller's concern.
void ProtocolSession::leave(Context& context, Slot slot, Exit exit, const PairEnd& mate) {
    unlist(slot);
    const Time now = context.now();
    const Time delay = path_->notice_delay;
    std::vector<PastHalf>& past = half(slot).past;
    // Waiting for twice the time removes many at once.
    if (!past.empty() && now - past.front().left > delay + delay) {
        const auto needed = std::ranges::find_if(past, [&](const PastHalf& each) { return now - each.left <= delay; });
        std::for_each(past.begin(), needed, [&](PastHalf& each) {
            recount(each, AttemptEnd::expired);
            forget(context, each);
        });
        past.erase(past.begin(), needed);
    }
    past.push_back({memories_.pair(slot).qubit, now, half(slot).since, mate, half(slot).segment.far, exit});
}

/// Takes out a half that will not be used, and frees its memory.
void ProtocolSession::give_up(Context& context, Slot slot, AttemptEnd end) {
    leave(context, slot, position_ == 0 ? Exit::given_up : Exit::gone);
    position_ == 0 ? memories_.restart(context, slot, end) : memories_.drop(context, slot, end);
}

/// If the initiator has delivered this half, counts it as lost after all, since the responder will not deliver its own.
void ProtocolSession::recount(PastHalf& past, AttemptEnd end) {
    if (past.exit != Exit::delivered || std::exchange(past.recounted, true)) return;
    AttemptCounts& counts = memories_.group(group_of(reservation_, towards_responder)).counts;
    --counts[AttemptEnd::delivered];
    ++counts[end];
}

/// Gives up the qubit of a past half, if it is still in a state.
void ProtocolSession::forget(Context& context, PastHalf& past) {
    const Exit exit = std::exchange(past.exit, Exit::gone);
    if (exit == Exit::delivered) reservation().application->revoke(context, reservation(), past.qubit, false);
    if (exit == Exit::given_up) memories_.environment().qsm.discard(stamp(context), past.qubit);
}

/// Throws `std::logic_error` if no such half has left.
ProtocolSession::PastHalf& ProtocolSession::past_of(const PairEnd& own) {
    std::vector<PastHalf>& past = half(own.slot()).past;
    const auto found = std::ranges::lower_bound(past, own.qubit, {}, &PastHalf::qubit);
    if (found == past.end() || found->qubit != own.qubit) {
        throw std::logic_error("a router got a notice about a pair that it knows nothing of");
    }
    return *found;
}

void ProtocolSession::close(Context& context) {
    for (Half& each : halves_) {
        for (PastHalf& past : each.past) forget(context, past);
    }
}

void ProtocolSession::offer(Context& context, Slot slot) {
    Memory& memory = memories_[slot];
    const Pair& pair = memories_.pair(slot);
    const Side side = side_of(memory.group);
    memory.stage = offered;
    first_site_ = pair.qubit.site() - slot;
    Half& own = half(slot);
    own.since = pair.estimated_to;
    own.segment = {.far = {reservation().neighbour(side), memory.peer, pair.partner_qubit, pair.partner_estimated_to},
                   .estimate = pair.estimate,
                   .deadline = memory.deadline,
                   .born = std::min(pair.estimated_to, pair.partner_estimated_to)};
    own.listed = true;
    listed_[side].push_back(name(slot));
    notify(context, {protocol::binary::Event::Kind::pair, name(slot)});
}

void ProtocolSession::expire(Context& context, Slot slot) {
    const bool listed = unlist(slot);
    give_up(context, slot, AttemptEnd::expired);
    if (listed) notify_gone(context, slot, protocol::Fate::expired);
}

/// The slots are by `Side`. Returns whether the swap succeeded.
bool ProtocolSession::swap_pairs(Context& context, const std::array<Slot, 2>& slots) {
    const std::optional<Deferred> outcome = policy_.measure(context, slots);
    if (!outcome) {
        for (const Slot slot : slots) discard(context, slot, AttemptEnd::failed_swap);
        return false;
    }
    Estimate waiting;
    for (const Slot slot : slots) estimator().wait(waiting, memories_.spec(), context.now() - half(slot).since);
    for (std::size_t side = 0; side < 2; ++side) {
        Segment beyond = half(slots[1 - side]).segment;
        beyond.estimate.weights = estimator().swap(waiting, beyond.estimate, memories_.spec()).weights;
        tell(context, half(slots[side]).segment.far, SwapNotice{*outcome, {}, beyond});
        leave(context, slots[side], Exit::swapped, memories_.own_end(slots[1 - side]));
    }
    for (const Slot slot : slots) memories_.restart(context, slot, AttemptEnd::merged);
    return true;
}

void ProtocolSession::discard(Context& context, Slot slot, AttemptEnd end) {
    tell(context, half(slot).segment.far, LossNotice{{}, end});
    give_up(context, slot, end);
}

void ProtocolSession::receive(Context& context, const SwapNotice& notice) {
    const Slot slot = notice.yours.slot();
    Segment more = notice.segment;
    more.correction ^= notice.outcome.bits();
    if (!has(notice.yours)) {
        PastHalf& past = past_of(notice.yours);
        if (past.exit != Exit::swapped) return;
        keep_further(past.far, more.far, memories_.side_at(slot));
        return tell(context, past_of(past.mate).far, SwapNotice{{}, {}, more});
    }

    Segment& segment = half(slot).segment;
    extend(segment, more, memories_.side_at(slot), estimator());
    memories_[slot].deadline = segment.deadline;
    if (context.now() >= segment.deadline) return expire(context, slot);
    memories_.watch(context, slot);
    if (segment.links == reservation().links) return complete(context, slot);
    notify(context, {protocol::binary::Event::Kind::extended, name(slot)});
}

void ProtocolSession::receive(Context& context, const LossNotice& notice) {
    const Slot slot = notice.yours.slot();
    if (has(notice.yours)) {
        const bool listed = unlist(slot);
        leave(context, slot, Exit::gone);
        memories_.drop(context, slot, notice.end);
        if (listed) notify_gone(context, slot, protocol::Fate::broken);
        return;
    }
    PastHalf& past = past_of(notice.yours);
    recount(past, notice.end);
    if (past.exit == Exit::swapped) {
        tell(context, past_of(past.mate).far, notice);
    } else if (past.exit == Exit::purifying && memories_[slot].has_qubit() &&
               memories_.pair(slot).qubit == past.qubit) {
        // The initiator has not kept its half, so it has refused every step with this pair.
        purifier_.drop(context, slot, notice.end);
    }
}

}  // namespace herald::repeater
