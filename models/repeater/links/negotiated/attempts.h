#pragma once

#include "herald/models/repeater/links/negotiated/negotiated_link.h"

/// The steps of an attempt on a negotiated link. Most events of a run are these, so the router inlines them.
namespace herald::repeater {

namespace round_stage {

/// The memory waits to be offered.
inline constexpr Stage free = stage_without_qubit(Owner::link, 0);
/// It waits for an offer.
inline constexpr Stage asking = stage_without_qubit(Owner::link, 1);
/// It waits for the leader's proposal, or for the follower's answer.
inline constexpr Stage paired = stage_without_qubit(Owner::link, 2);
/// It waits for the station's report.
inline constexpr Stage emitted = stage_without_qubit(Owner::link, 3);
/// Its round cannot end in time, so it waits for its deadline.
inline constexpr Stage abandoned = stage_without_qubit(Owner::link, 4);

}  // namespace round_stage

/// The meanings of `Memory::flags` during an attempt. The protocol may not act on the last two.
namespace attempt_flag {
enum : std::uint8_t {
    second_round,
    proposal_waits,  ///< The leader's proposal for the second round has overtaken the report of the first.
    emits,           ///< Whether the memory emits in this round.
    truth,           ///< The `Report::Truth` of the attempt so far.
};
}  // namespace attempt_flag

[[noreturn]] inline void out_of_step() {
    throw std::logic_error("the two routers of a link disagree about an attempt");
}

/// Returns the memory, which must be at `stage`, or null if the message is about an earlier attempt.
[[gnu::always_inline]] inline Memory* NegotiatedLink::find(MemoryHandle handle, Stage stage) {
    if (memories_.is_stale(handle)) [[unlikely]] {
        return nullptr;
    }
    Memory& memory = memories_[handle.slot()];
    if (memory.stage != stage) out_of_step();
    return &memory;
}

[[gnu::always_inline]] inline void NegotiatedLink::begin(Context& context, LinkEnd& link, Memory& memory, Slot slot) {
    if (link.asks) {
        memory.stage = round_stage::asking;
        link.tell(context, link.end, Ask{link.peer_group, {slot, memory.generation}});
        return;
    }
    // The `peer` of a free memory holds the slot of the next free one as its word.
    memory.stage = round_stage::free;
    memory.peer = MemoryHandle(no_slot);
    if (link.first_free == no_slot) {
        link.first_free = slot;
    } else {
        memories_[link.last_free].peer = MemoryHandle(slot);
    }
    link.last_free = slot;
    if (skipped_ && link.first_free == slot) [[unlikely]] {
        schedule_poll(context, memory.group);
    }
}

[[gnu::always_inline]] inline void NegotiatedLink::propose(Context& context, const LinkEnd& link, Memory& memory) {
    memory.stage = round_stage::paired;
    link.tell(context, link.limit(memory), Propose{memory.peer, memory.emitted + link.rest + link.photon_delay});
}

/// Each router does this once the time is agreed. The emission needs no event of its own, because the one thing that
/// could prevent it, the deadline, is known by now. A round whose report would come too late sends no light.
[[gnu::always_inline]] inline void NegotiatedLink::emit(Context& context, const LinkEnd& link, Memory& memory,
                                                        MemoryHandle handle, Time arrival) {
    const bool is_second = memory.flags[attempt_flag::second_round] != 0;
    memory.emitted = arrival - link.photon_delay;
    if (!is_second) {
        memory.deadline = arrival + link.lifetime;
        if (memory.deadline < link.end) memories_.watch(context, handle.slot());
    }
    if (arrival + link.last_report_delay >= link.limit(memory)) [[unlikely]] {
        memory.stage = round_stage::abandoned;
        return;
    }
    const std::uint64_t bits = context.random().bits();
    const bool in_first_round = ((bits & 1U) != 0) | (link.encoding == Encoding::single_heralded);
    const bool sends_light = (is_second & (memory.flags[attempt_flag::emits] == 0)) | (!is_second & in_first_round);
    const bool arrives = sends_light & (unit_interval(bits) < link.survival);
    memory.flags[attempt_flag::emits] = sends_light;
    memory.stage = round_stage::emitted;
    context.send(link.station, arrival, hardware::Photon{handle.word(), sends_light, arrives});
}

/// The follower picks the time of a round. `leader_ready` is the earliest arrival that the leader's rest allows.
[[gnu::always_inline]] inline void NegotiatedLink::schedule_round(Context& context, const LinkEnd& link, Memory& memory,
                                                                  MemoryHandle handle, Time leader_ready) {
    // The answer must reach the leader before that has to emit.
    const Time soonest =
        context.now() + std::max(Time{0}, link.delay_to_peer + link.peer_photon_delay - link.photon_delay);
    const Time earliest = std::max(soonest, std::max(memory.emitted + link.rest, leader_ready - link.photon_delay));
    const Time emission = link.time_slots->take(soonest, earliest, link.limit(memory));
    if (emission == never) [[unlikely]] {
        memory.stage = round_stage::abandoned;
        return;
    }
    const Time arrival = emission + link.photon_delay;
    link.tell(context, link.limit(memory), Accept{memory.peer, arrival});
    emit(context, link, memory, handle, arrival);
}

[[gnu::always_inline]] inline void NegotiatedLink::receive(Context& context, Ask ask) {
    LinkEnd& link = ends_[ask.group];
    const Slot slot = link.first_free;
    if (skipped_) [[unlikely]] {
        skipped_->remove({ask.group, ask.asker});
    }
    if (slot == no_slot) {
        const bool skips = link.refusals_before_skipping != 0 && ask.refusals >= link.refusals_before_skipping - 1U;
        link.tell(context, link.end, NoMemory{ask.asker, skips ? skipping : (ask.refusals + 1) % 256});
        if (skips) [[unlikely]] {
            skip_poll(context, {ask.group, ask.asker}, false);
        }
        return;
    }
    Memory& memory = memories_[slot];
    if (memory.stage != round_stage::free) out_of_step();
    link.first_free = memory.peer.word();
    memory.peer = ask.asker;
    memory.stage = round_stage::paired;
    const bool rested = memory.emitted + link.rest <= context.now() + link.delay_to_peer;
    link.tell(context, link.end, Offer{ask.asker, {slot, memory.generation}, link.leads && rested});
    if (!rested && link.leads) propose(context, link, memory);
    if (skipped_ && link.first_free != no_slot) [[unlikely]] {
        schedule_poll(context, ask.group);
    }
}

[[gnu::always_inline]] inline void NegotiatedLink::receive(Context& context, NoMemory refusal) {
    const Memory* memory = find(refusal.memory, round_stage::asking);
    if (memory == nullptr) return;
    const LinkEnd& link = ends_[memory->group];
    if (refusal.refusals == skipping) [[unlikely]] {
        return skip_poll(context, {memory->group, refusal.memory}, true);
    }
    link.tell(context, link.end, Ask{link.peer_group, refusal.memory, refusal.refusals});
}

[[gnu::always_inline]] inline void NegotiatedLink::receive(Context& context, Offer offer) {
    Memory* memory = find(offer.memory, round_stage::asking);
    if (memory == nullptr) return;
    const LinkEnd& link = ends_[memory->group];
    if (skipped_) [[unlikely]] {
        skipped_->remove({memory->group, offer.memory});
    }
    memory->peer = offer.offered;
    memory->stage = round_stage::paired;
    if (link.leads) {
        propose(context, link, *memory);
    } else if (offer.proposes != 0) {
        schedule_round(context, link, *memory, offer.memory, Time{0});
    }
}

[[gnu::always_inline]] inline void NegotiatedLink::receive(Context& context, Propose proposal) {
    if (memories_.is_stale(proposal.memory)) return;
    Memory& memory = memories_[proposal.memory.slot()];
    if (memory.stage == round_stage::emitted) [[unlikely]] {
        memory.flags[attempt_flag::proposal_waits] = 1;
        return;
    }
    if (memory.stage != round_stage::paired) out_of_step();
    schedule_round(context, ends_[memory.group], memory, proposal.memory, proposal.earliest_arrival);
}

[[gnu::always_inline]] inline void NegotiatedLink::receive(Context& context, Accept answer) {
    Memory* memory = find(answer.memory, round_stage::paired);
    if (memory != nullptr) emit(context, ends_[memory->group], *memory, answer.memory, answer.arrival);
}

[[gnu::always_inline]] inline void NegotiatedLink::receive(Context& context, Report report) {
    const MemoryHandle handle(report.memory);
    Memory* memory = find(handle, round_stage::emitted);
    if (memory == nullptr) return;
    LinkEnd& link = ends_[memory->group];
    if (!passes(link.encoding, report)) {
        ++link.failures;
        link.failures_in_dead_time += (report.truth & Report::missed_in_dead_time) != 0 ? 1 : 0;
        MemoryManager::reset(*memory);
        return begin(context, link, *memory, handle.slot());
    }
    memory->flags[attempt_flag::truth] |= report.truth;
    if (memory->flags[attempt_flag::second_round] != 0 || link.encoding == Encoding::single_heralded) {
        return make_pair(context, handle.slot(), report.round());
    }
    memory->flags[attempt_flag::second_round] = 1;
    ++link.first_rounds_passed;
    memories_.prefetch_pair(handle.slot());
    memory->stage = round_stage::paired;
    if (link.leads) {
        propose(context, link, *memory);
    } else if (memory->flags[attempt_flag::proposal_waits] != 0) {
        // The proposal said no more than this: the leader emitted for the same arrival, and has to rest.
        schedule_round(context, link, *memory, handle, memory->emitted + link.photon_delay + link.peer_rest);
    }
}

}  // namespace herald::repeater
