#include "herald/models/switch/hub.h"

namespace herald::egs {

Hub::Hub(const Star& star, Statistics& statistics) : star_(star), statistics_(statistics) {
    analysers_.reserve(star.analysers);
    for (std::uint32_t number = 0; number < star.analysers; ++number) analysers_.emplace_back(star.bsm, number);
    if (!star.end_nodes.empty()) analyser_at_.resize(star.end_nodes.back().first_site + star.end_nodes.back().qubits);
}

void Hub::start(Context& context) {
    if (star_.policy.discipline != Discipline::slq) return;
    for (Analyser& analyser : analysers_) back_off(context, analyser);
}

void Hub::add_phase(HubStatistics& counts, const Analyser& analyser, Time until) const {
    const Time from = std::max(analyser.since, star_.warmup);
    if (from < until) counts.phases[static_cast<std::size_t>(analyser.phase)].add(until - from);
}

void Hub::enter(Analyser& analyser, Phase phase, Time now) {
    add_phase(statistics_.hub, analyser, now);
    analyser.phase = phase;
    analyser.since = now;
}

void Hub::close(HubStatistics& counts) const {
    for (const Analyser& analyser : analysers_) {
        add_phase(counts, analyser, star_.stop);
        ++counts.last_phases[static_cast<std::size_t>(analyser.phase)];
    }
}

void Hub::back_off(Context& context, Analyser& analyser) {
    enter(analyser, Phase::idle, context.now());
    schedule_at_rate(context, star_.policy.backoff_rate, star_.stop, Wake{analyser.number});
}

void Hub::receive(Context& context, Wake wake) { look_for_work(context, analysers_[wake.analyser]); }

void Hub::receive(Context& context, Submission submission) {
    statistics_.hub.queries += star_.policy.choices;
    const auto length = [&](std::uint32_t number) {
        return static_cast<std::uint32_t>(analysers_[number].queue.size());
    };
    Analyser& analyser = analysers_[star_.policy.shortest(context.random(), star_.analysers, length)];
    analyser.queue.push_back(submission);
    if (analyser.queue.size() == 1) look_for_work(context, analyser);
}

void Hub::look_for_work(Context& context, Analyser& analyser) {
    if (star_.policy.discipline == Discipline::jsq) {
        if (analyser.queue.empty()) return enter(analyser, Phase::idle, context.now());
        analyser.service.requested = analyser.queue.front().requested;
        return claim(context, analyser, analyser.queue.front().flow);
    }
    enter(analyser, Phase::signalling, context.now());
    statistics_.hub.queries += star_.policy.choices;
    analyser.awaited = 2 * star_.policy.choices;
    analyser.sampled.clear();
    Sampling sampling(context.random(), static_cast<std::uint32_t>(star_.flows.size()));
    for (std::uint32_t place = 0; place < star_.policy.choices; ++place) {
        const std::uint32_t flow = sampling.pick(place);
        analyser.sampled.push_back({flow, Answer::any_length});
        for (const NodeId end : star_.flows[flow].ends) tell(context, end, Query{analyser.number, place, flow});
    }
}

void Hub::receive(Context& context, Answer answer) {
    Analyser& analyser = analysers_[answer.analyser];
    std::uint32_t& length = analyser.sampled[answer.place].length;
    length = std::min(length, answer.length);
    if (--analyser.awaited > 0) return;
    if (const auto flow = star_.policy.longest([&](std::uint32_t place) { return analyser.sampled[place]; })) {
        claim(context, analyser, *flow);
    } else {
        back_off(context, analyser);
    }
}

void Hub::claim(Context& context, Analyser& analyser, std::uint32_t flow) {
    enter(analyser, Phase::signalling, context.now());
    analyser.awaited = 2;
    analyser.service.flow = flow;
    analyser.service.first_round = {};
    for (const NodeId end : star_.flows[flow].ends) tell(context, end, Claim{analyser.number, flow});
}

void Hub::receive(Context& context, const Grant& grant) {
    Analyser& analyser = analysers_[grant.analyser];
    Start& service = analyser.service;
    const std::array<NodeId, 2>& ends = star_.flows[service.flow].ends;
    service.memories[context.sender() == ends[0] ? 0 : 1] = grant.memory;
    service.first_round = std::max(service.first_round, grant.earliest_round);
    if (--analyser.awaited > 0) return;
    if (service.memories[0] != Grant::refused && service.memories[1] != Grant::refused) return serve(context, analyser);

    ++statistics_.hub.refused_claims;
    for (std::size_t side = 0; side < 2; ++side) {
        if (service.memories[side] != Grant::refused) tell(context, ends[side], Release{service.memories[side]});
    }
    back_off(context, analyser);
}

void Hub::serve(Context& context, Analyser& analyser) {
    enter(analyser, Phase::serving, context.now());
    analyser.awaited = 2;
    analyser.attempt = {};
    Start& service = analyser.service;
    service.serial = ++services_;
    const std::array<NodeId, 2>& ends = star_.flows[service.flow].ends;
    for (std::size_t side = 0; side < 2; ++side) {
        const EndNodeSpec& spec = star_.end_node(ends[side]);
        analyser_at_[spec.first_site + service.memories[side]] = analyser.number;
        const Time soonest = context.now() + spec.arm.report_delay + spec.arm.photon_delay;
        service.first_round = std::max(service.first_round, soonest);
    }
    for (const NodeId end : ends) tell(context, end, service);
}

[[gnu::always_inline]] inline void Hub::receive(Context& context, Photon photon) {
    Analyser& analyser = analysers_[analyser_at_[star_.end_node(context.sender()).first_site + photon.memory]];
    const std::array<NodeId, 2>& ends = star_.flows[analyser.service.flow].ends;
    analyser.photons[context.sender() == ends[0] ? 0 : 1] = photon;
    if (--analyser.awaited > 0) return;
    analyser.awaited = 2;

    Report report = analyser.bsm.measure(analyser.photons, context.now(), context.random());
    for (std::size_t side = 0; side < 2; ++side) {
        report.memory = analyser.service.memories[side];
        tell(context, ends[side], report);
    }
    const Attempt::Step step = analyser.attempt.judge(star_.bsm.encoding, report);
    statistics_.flows[analyser.service.flow].attempts += step == Attempt::Step::second_round ? 0 : 1;
    if (step == Attempt::Step::heralded) finish(context, analyser);
}

/// The reports go ahead of the next messages to the same nodes, so those find the qubits free.
void Hub::finish(Context& context, Analyser& analyser) {
    if (context.now() + star_.flows[analyser.service.flow].last_report < star_.stop) {
        FlowStatistics& counts = statistics_.flows[analyser.service.flow];
        counts.services.add(context.now() - analyser.since);
        counts.false_heralds += (analyser.attempt.truth & Report::false_click) != 0 ? 1 : 0;
    }
    if (!analyser.queue.empty()) analyser.queue.pop_front();
    look_for_work(context, analyser);
}

[[gnu::always_inline]] inline void Hub::handle(Context& context, const Event& event) {
    HubMessages::visit(context, event, [&](const auto& message) { receive(context, message); });
}

void Hub::handle_all(Context& context, EventList events) { context.run(*this, events); }

}  // namespace herald::egs
