#include "herald/models/repeater/links/negotiated/negotiated_link.h"

#include "herald/kernel/prefetch.h"

namespace herald::repeater {
namespace {
namespace round_stage {

/// The memory waits to be offered.
constexpr Stage free = stage_without_qubit(Owner::link, 0);
/// It waits for an offer.
constexpr Stage asking = stage_without_qubit(Owner::link, 1);
/// It waits for the leader's proposal, or for the follower's answer.
constexpr Stage paired = stage_without_qubit(Owner::link, 2);
/// It waits for the station's report.
constexpr Stage emitted = stage_without_qubit(Owner::link, 3);
/// Its round cannot end in time, so it waits for its deadline.
constexpr Stage abandoned = stage_without_qubit(Owner::link, 4);

}  // namespace round_stage

/// The meanings of `Memory::flags` during an attempt. The protocol may not act on the last two.
enum AttemptFlag : std::uint8_t {
    second_round,
    proposal_waits,  ///< The leader's proposal for the second round has overtaken the report of the first.
    emits,           ///< Whether the memory emits in this round.
    truth,           ///< The `Report::Truth` of the attempt so far.
};

[[noreturn]] void out_of_step() { throw std::logic_error("the two routers of a link disagree about an attempt"); }

Time lifetime_after_arrival(const Network& network, const Arm& arm) {
    const std::optional<Time>& lifetime = network.router(arm.router).memory.lifetime;
    return lifetime ? *lifetime - arm.photon_delay : latest_time;
}

}  // namespace

void NegotiatedLink::attach(std::uint32_t group, std::uint32_t link, NodeId self, std::uint32_t peer_group) {
    const Network& network = memories_.network();
    const CircuitSet& circuits = memories_.environment().circuits;
    const LinkSpec& spec = network.links[link];
    const bool leads = spec.arms[0].router == self;
    const Arm& own = spec.arms[leads ? 0 : 1];
    const Arm& peer = spec.arms[leads ? 1 : 0];
    if (!leads && !time_slots_) time_slots_ = std::make_unique<decltype(time_slots_)::element_type>();
    entry_at(ends_, group) = {
        .end = memories_.group(group).end,
        .slack = memories_.group(group).slack,
        .delay_to_peer = memories_.group(group).partners.front().delay_to,
        .photon_delay = own.photon_delay,
        .peer_photon_delay = peer.photon_delay,
        .last_report_delay = std::max(own.report_delay, peer.report_delay),
        .lifetime = std::min(lifetime_after_arrival(network, own), lifetime_after_arrival(network, peer)),
        .rest = memories_.spec().memory.rest,
        .peer_rest = network.router(peer.router).memory.rest,
        .survival = memories_.spec().memory.efficiency * own.transmittance,
        .time_slots = leads ? nullptr : &time_slots_->try_emplace(link, spec.slot).first->second,
        .peer = peer.router,
        .station = network.station(link),
        .peer_group = peer_group,
        .asks = side_of(group) == towards_responder,
        .leads = leads,
        .encoding = spec.encoding,
        // Where messages may be late, the steps of a poll cannot be foreseen.
        .refusals_before_skipping =
            memories_.group(group).slack == Time{0} ? network.refusals_before_skipping : std::uint8_t{0},
        .own_names = circuits.names().of_link(link)[leads ? 0 : 1],
        .peer_names = circuits.names().of_link(link)[leads ? 1 : 0],
        .states = circuits.link(link),
        .peer_report_delay = peer.report_delay,
        .raw_fidelity = spec.fidelity};
}

void NegotiatedLink::detach(std::uint32_t group) {
    AttemptCounts& counts = memories_.group(group).counts;
    counts[AttemptEnd::no_photon] += ends_[group].failures - ends_[group].failures_in_dead_time;
    counts[AttemptEnd::dead_time] += ends_[group].failures_in_dead_time;
    if (skipped_) skipped_->remove_group(group);
}

void NegotiatedLink::skip_poll(Context& context, SkippedPolls::Poll poll, bool step_due) {
    if (!skipped_) skipped_ = std::make_unique<SkippedPolls>();
    const Partner& peer = memories_.group(poll.group).partners.front();
    skipped_->add(poll, peer.node, peer.delay_to + peer.delay_from, context.now(), step_due);
}

/// Takes for real the skipped steps that come before `event` at its instant.
void NegotiatedLink::resume_polls(Context& context, const Event& event) {
    // A refusal that starts the skipping of another poll sends nothing, so no step needs to go before it.
    if (event.kind() == NoMemory::kind && context.read<NoMemory>(event).refusals == skipping) return;
    for (const auto [group, asker] : skipped_->take_due(context.key())) {
        const LinkEnd& link = ends_[group];
        if (context.now() >= link.end) continue;
        if (link.asks) {
            link.tell(context, link.end, Ask{link.peer_group, asker, skipping});
        } else {
            receive(context, Ask{group, asker, skipping});
        }
    }
    if (skipped_->empty()) skipped_.reset();
}

/// A group that offers has a free memory, which the next of its skipped polls is to find.
void NegotiatedLink::schedule_poll(Context& context, std::uint32_t group) {
    const LinkEnd& link = ends_[group];
    const std::optional<Time> step = skipped_->next_step(group, link.peer, context.key());
    if (step && *step < link.end) context.schedule_after_all_from(link.peer, *step, ResumePolls{});
}

void NegotiatedLink::prefetch(std::size_t events, bool about_pairs) const {
    if (ends_.size() > events) return;
    for (const LinkEnd& link : ends_) prefetch_lines(&link, about_pairs ? 3 : 2);
}

void NegotiatedLink::prefetch_further(std::size_t events) const {
    if (ends_.size() * 4 > events) return;
    for (const LinkEnd& link : ends_) prefetch_lines(link.time_slots, 2);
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

void NegotiatedLink::attempt(Context& context, Slot slot) {
    begin(context, ends_[memories_[slot].group], memories_[slot], slot);
}

void NegotiatedLink::propose(Context& context, const LinkEnd& link, Memory& memory) {
    memory.stage = round_stage::paired;
    link.tell(context, link.limit(memory), Propose{memory.peer, memory.emitted + link.rest + link.photon_delay});
}

/// Each router does this once the time is agreed. The emission needs no event of its own, because the one thing that
/// could prevent it, the deadline, is known by now. A round whose report would come too late sends no light.
[[gnu::always_inline]] inline void NegotiatedLink::emit(Context& context, const LinkEnd& link, Memory& memory,
                                                        MemoryHandle handle, Time arrival) {
    const bool is_second = memory.flags[second_round] != 0;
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
    const bool sends_light = (is_second & (memory.flags[emits] == 0)) | (!is_second & in_first_round);
    const bool arrives = sends_light & (unit_interval(bits) < link.survival);
    memory.flags[emits] = sends_light;
    memory.stage = round_stage::emitted;
    context.send(link.station, arrival, hardware::Photon{handle.word(), sends_light, arrives});
}

/// The follower picks the time of a round. `leader_ready` is the earliest arrival that the leader's rest allows.
void NegotiatedLink::schedule_round(Context& context, const LinkEnd& link, Memory& memory, MemoryHandle handle,
                                    Time leader_ready) {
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

/// Turns a successful attempt, whose last round had the number `round` at the station, into a pair. The router that
/// hears first creates the state. Until then the attempt has not touched the state manager.
void NegotiatedLink::make_pair(Context& context, Slot slot, std::uint64_t round) {
    Environment& environment = memories_.environment();
    const Memory& memory = memories_[slot];
    const LinkEnd& link = ends_[memory.group];

    const Time first_arrival = memory.deadline - link.lifetime;
    // Both ends must work out the same, so neither counts how late its report may have come.
    const Time hears = context.intended().time;
    const Time peer_hears = memory.emitted + link.photon_delay + link.peer_report_delay;

    Pair& pair = memories_.pair(slot);
    pair.qubit = link.own_names.name(slot, round);
    pair.partner_qubit = link.peer_names.name(memory.peer.slot(), round);
    pair.noise_applied_to = first_arrival - link.photon_delay;
    pair.estimated_to = hears;
    pair.partner_estimated_to = peer_hears;

    // The leader's half comes first at both ends, so that they round alike.
    pair.estimate = {werner(link.raw_fidelity), 0};
    const RouterSpec& own = memories_.spec();
    const RouterSpec& peer = environment.network.router(link.peer);
    const Time own_wait = hears - pair.noise_applied_to;
    const Time peer_wait = peer_hears - (first_arrival - link.peer_photon_delay);
    environment.estimator.wait(pair.estimate, link.leads ? own : peer, link.leads ? own_wait : peer_wait);
    environment.estimator.wait(pair.estimate, link.leads ? peer : own, link.leads ? peer_wait : own_wait);

    // The station reports to the leader first.
    const bool first = hears < peer_hears || (hears == peer_hears && link.leads);
    if (first) {
        environment.qsm.set(stamp_as_intended(context), link.states.state_after(memory.flags[truth]),
                            {pair.qubit, pair.partner_qubit});
    }
    memories_.group_at(slot).counts.false_heralds += memory.flags[truth] & Report::false_click;
    memories_.add_pair(context, slot, first ? Turn::first : Turn::second);
}

void NegotiatedLink::receive(Context& context, Ask ask) {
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

void NegotiatedLink::receive(Context& context, NoMemory refusal) {
    const Memory* memory = find(refusal.memory, round_stage::asking);
    if (memory == nullptr) return;
    const LinkEnd& link = ends_[memory->group];
    if (refusal.refusals == skipping) [[unlikely]] {
        return skip_poll(context, {memory->group, refusal.memory}, true);
    }
    link.tell(context, link.end, Ask{link.peer_group, refusal.memory, refusal.refusals});
}

void NegotiatedLink::receive(Context& context, Offer offer) {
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

void NegotiatedLink::receive(Context& context, Propose proposal) {
    if (memories_.is_stale(proposal.memory)) return;
    Memory& memory = memories_[proposal.memory.slot()];
    if (memory.stage == round_stage::emitted) [[unlikely]] {
        memory.flags[proposal_waits] = 1;
        return;
    }
    if (memory.stage != round_stage::paired) out_of_step();
    schedule_round(context, ends_[memory.group], memory, proposal.memory, proposal.earliest_arrival);
}

void NegotiatedLink::receive(Context& context, Accept answer) {
    Memory* memory = find(answer.memory, round_stage::paired);
    if (memory != nullptr) emit(context, ends_[memory->group], *memory, answer.memory, answer.arrival);
}

void NegotiatedLink::receive(Context& context, Report report) {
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
    memory->flags[truth] |= report.truth;
    if (memory->flags[second_round] != 0 || link.encoding == Encoding::single_heralded) {
        return make_pair(context, handle.slot(), report.round());
    }
    memory->flags[second_round] = 1;
    memory->stage = round_stage::paired;
    if (link.leads) {
        propose(context, link, *memory);
    } else if (memory->flags[proposal_waits] != 0) {
        // The proposal said no more than this: the leader emitted for the same arrival, and has to rest.
        schedule_round(context, link, *memory, handle, memory->emitted + link.photon_delay + link.peer_rest);
    }
}

}  // namespace herald::repeater
