#include "herald/models/repeater/protocols/generation.h"

#include "herald/models/hardware/bsm.h"
#include "herald/models/repeater/protocols/fresh_pair.h"
#include "herald/models/repeater/resources/expiry.h"

namespace herald::repeater {
namespace {

[[noreturn]] void out_of_step() { throw std::logic_error("the two routers of a link disagree about an attempt"); }

Memory& memory_at(RouterState& router, Slot slot, Stage stage) {
    Memory& memory = router.memories[slot];
    if (memory.stage != stage) out_of_step();
    return memory;
}

template <Message M>
[[gnu::always_inline]] inline void tell_peer(Context& context, const LinkEnd& link, Time limit, const M& message) {
    const Time arrival = context.now() + link.delay_to_peer;
    if (arrival < limit) context.send(link.peer, arrival, message);
}

Time limit_of(const Memory& memory, const LinkEnd& link) { return link.limit(memory.deadline); }

/// The leader opens a round.
void propose(Context& context, const LinkEnd& link, Memory& memory) {
    memory.stage = Stage::paired;
    tell_peer(context, link, limit_of(memory, link),
              Propose{memory.peer, memory.emitted + link.rest + link.photon_delay});
}

/// Each router does this once the time is agreed. The emission needs no event of its own: what could prevent it, the
/// deadline, is known by now. A round whose report would come too late sends no light.
[[gnu::always_inline]] inline void emit(RouterState& router, Context& context, const LinkEnd& link, Slot slot,
                                        Time arrival) {
    Memory& memory = router.memories[slot];
    memory.emitted = arrival - link.photon_delay;
    if (!memory.second_round) {
        memory.deadline = arrival + link.lifetime;
        if (memory.deadline < link.end) expiry::arm(router, context, slot);
    }
    if (arrival + link.last_report_delay >= limit_of(memory, link)) [[unlikely]] {
        memory.stage = Stage::abandoned;
        return;
    }
    const std::uint64_t bits = context.random().bits();
    const bool in_first_round = ((bits & 1U) != 0) | (link.encoding == Encoding::single_heralded);
    memory.emits = (memory.second_round & !memory.emits) | (!memory.second_round & in_first_round);
    memory.stage = Stage::emitted;
    const bool arrives = memory.emits & (unit_interval(bits) < link.survival);
    context.send(link.station, arrival, Photon{slot, memory.emits, arrives});
}

/// The follower picks the time of a round. `leader_ready` is the earliest arrival that the leader's rest allows.
void schedule_round(RouterState& router, Context& context, const LinkEnd& link, Slot slot, Time leader_ready) {
    Memory& memory = router.memories[slot];
    // The answer must reach the leader before that has to emit.
    const Time soonest =
        context.now() + std::max(Time{0}, link.delay_to_peer + link.peer_photon_delay - link.photon_delay);
    const Time earliest = std::max(soonest, std::max(memory.emitted + link.rest, leader_ready - link.photon_delay));
    const Time emission = link.slots->take(soonest, earliest, limit_of(memory, link));
    if (emission == never) [[unlikely]] {
        memory.stage = Stage::abandoned;
        return;
    }
    const Time arrival = emission + link.photon_delay;
    tell_peer(context, link, limit_of(memory, link), Accept{memory.peer, arrival});
    emit(router, context, link, slot, arrival);
}

[[gnu::always_inline]] inline void ask_for_memory(Context& context, const LinkEnd& link, Slot slot) {
    tell_peer(context, link, link.end, Ask{link.peer_lane, slot});
}

}  // namespace

void generation::restart(RouterState& router, Context& context, Slot slot) {
    Memory& memory = router.memories[slot];
    LinkEnd& link = router.lanes[memory.lane].link;
    memory.deadline = never;
    memory.peer = no_slot;
    memory.level = 0;
    memory.answer_due = false;
    memory.second_round = false;
    memory.proposal_waits = false;
    memory.truth = 0;
    if (link.asks) {
        memory.stage = Stage::asking;
        ask_for_memory(context, link, slot);
    } else {
        memory.stage = Stage::free;
        (link.first_free == no_slot ? link.first_free : router.memories[link.last_free].peer) = slot;
        link.last_free = slot;
    }
}

void receive(RouterState& router, Context& context, Ask ask) {
    LinkEnd& link = router.lanes[ask.lane].link;
    const Slot slot = link.first_free;
    if (slot == no_slot) {
        tell_peer(context, link, link.end, NoMemory{ask.asker});
        return;
    }
    Memory& memory = memory_at(router, slot, Stage::free);
    link.first_free = memory.peer;
    memory.peer = ask.asker;
    memory.stage = Stage::paired;
    const bool rested = memory.emitted + link.rest <= context.now() + link.delay_to_peer;
    tell_peer(context, link, link.end, Offer{ask.asker, slot, link.leads && rested});
    if (!rested && link.leads) propose(context, link, memory);
}

void receive(RouterState& router, Context& context, NoMemory refusal) {
    const Memory& memory = memory_at(router, refusal.slot, Stage::asking);
    ask_for_memory(context, router.lanes[memory.lane].link, refusal.slot);
}

void receive(RouterState& router, Context& context, Offer offer) {
    Memory& memory = memory_at(router, offer.slot, Stage::asking);
    const LinkEnd& link = router.lanes[memory.lane].link;
    memory.peer = offer.offered;
    memory.stage = Stage::paired;
    if (link.leads) {
        propose(context, link, memory);
    } else if (offer.proposes != 0) {
        schedule_round(router, context, link, offer.slot, Time{0});
    }
}

void receive(RouterState& router, Context& context, Propose proposal) {
    Memory& memory = router.memories[proposal.slot];
    if (memory.stage == Stage::emitted) [[unlikely]] {
        memory.proposal_waits = true;
        return;
    }
    if (memory.stage != Stage::paired) out_of_step();
    schedule_round(router, context, router.lanes[memory.lane].link, proposal.slot, proposal.earliest_arrival);
}

void receive(RouterState& router, Context& context, Accept answer) {
    const Memory& memory = memory_at(router, answer.slot, Stage::paired);
    emit(router, context, router.lanes[memory.lane].link, answer.slot, answer.arrival);
}

void receive(RouterState& router, Context& context, Report report) {
    Memory& memory = memory_at(router, report.memory, Stage::emitted);
    const LinkEnd& link = router.lanes[memory.lane].link;
    if (!passes(link.encoding, report)) {
        generation::restart(router, context, report.memory);
        return;
    }
    memory.truth |= report.truth;
    if (memory.second_round || link.encoding == Encoding::single_heralded) {
        take_fresh_pair(router, context, report.memory, report.round());
        return;
    }
    memory.second_round = true;
    memory.stage = Stage::paired;
    if (link.leads) {
        propose(context, link, memory);
    } else if (memory.proposal_waits) {
        // The proposal said no more than this: the leader emitted for the same arrival, and has to rest.
        schedule_round(router, context, link, report.memory, memory.emitted + link.photon_delay + link.peer_rest);
    }
}

}  // namespace herald::repeater
