#include "herald/models/repeater/links/negotiated/negotiated_link.h"

#include "herald/models/repeater/links/negotiated/attempts.h"

namespace herald::repeater {
namespace {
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
    counts.first_rounds_passed += ends_[group].first_rounds_passed;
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

void NegotiatedLink::prefetch(std::size_t events) const {
    if (ends_.size() > events) return;
    for (const LinkEnd& link : ends_) prefetch_lines(&link, 3);
}

void NegotiatedLink::prefetch_further(std::size_t events) const {
    if (ends_.size() * 4 > events) return;
    for (const LinkEnd& link : ends_) prefetch_lines(link.time_slots, 2);
}

void NegotiatedLink::attempt(Context& context, Slot slot) {
    begin(context, ends_[memories_[slot].group], memories_[slot], slot);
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
        environment.qsm.set(stamp_as_intended(context), link.states.state_after(memory.flags[attempt_flag::truth]),
                            {pair.qubit, pair.partner_qubit});
    }
    memories_.group_at(slot).counts.false_heralds += memory.flags[attempt_flag::truth] & Report::false_click;
    memories_.add_pair(context, slot, first ? Turn::first : Turn::second);
}

}  // namespace herald::repeater
