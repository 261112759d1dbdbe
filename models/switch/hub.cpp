#include "herald/models/switch/hub.h"

namespace herald::egs {

Hub::Hub(const Star& star, Books& books) : star_(star), books_(books) {
    posts_.reserve(star.analysers);
    for (std::uint32_t number = 0; number < star.analysers; ++number) posts_.emplace_back(star.hub, number);
    if (!star.spokes.empty()) post_at_.resize(star.spokes.back().first_site + star.spokes.back().qubits);
}

void Hub::start(Context& context) {
    if (star_.policy.discipline != Discipline::slq) return;
    for (Post& post : posts_) back_off(context, post);
}

void Hub::add_phase(HubBook& book, const Post& post, Time until) const {
    const Time from = std::max(post.since, star_.warmup);
    if (from < until) book.phases[static_cast<std::size_t>(post.phase)].add(until - from);
}

void Hub::enter(Post& post, Phase phase, Time now) {
    add_phase(books_.hub, post, now);
    post.phase = phase;
    post.since = now;
}

void Hub::close(HubBook& book) const {
    for (const Post& post : posts_) {
        add_phase(book, post, star_.stop);
        ++book.last_phases[static_cast<std::size_t>(post.phase)];
    }
}

void Hub::back_off(Context& context, Post& post) {
    enter(post, Phase::idle, context.now());
    schedule_at_rate(context, star_.policy.backoff_rate, star_.stop, Wake{post.number});
}

void Hub::receive(Context& context, Wake wake) { look_for_work(context, posts_[wake.analyser]); }

void Hub::receive(Context& context, Submission submission) {
    books_.hub.queries += star_.policy.choices;
    const auto length = [&](std::uint32_t number) { return static_cast<std::uint32_t>(posts_[number].queue.size()); };
    Post& post = posts_[star_.policy.shortest(context.random(), star_.analysers, length)];
    post.queue.push_back(submission);
    if (post.queue.size() == 1) look_for_work(context, post);
}

void Hub::look_for_work(Context& context, Post& post) {
    if (star_.policy.discipline == Discipline::jsq) {
        if (post.queue.empty()) return enter(post, Phase::idle, context.now());
        post.service.requested = post.queue.front().requested;
        return claim(context, post, post.queue.front().flow);
    }
    enter(post, Phase::signalling, context.now());
    books_.hub.queries += star_.policy.choices;
    post.awaited = 2 * star_.policy.choices;
    post.sampled.clear();
    Sampling sampling(context.random(), static_cast<std::uint32_t>(star_.flows.size()));
    for (std::uint32_t place = 0; place < star_.policy.choices; ++place) {
        const std::uint32_t flow = sampling.pick(place);
        post.sampled.push_back({flow, Answer::any_length});
        for (const NodeId end : star_.flows[flow].ends) tell(context, end, Query{post.number, place, flow});
    }
}

void Hub::receive(Context& context, Answer answer) {
    Post& post = posts_[answer.analyser];
    std::uint32_t& length = post.sampled[answer.place].length;
    length = std::min(length, answer.length);
    if (--post.awaited > 0) return;
    if (const auto flow = star_.policy.longest([&](std::uint32_t place) { return post.sampled[place]; })) {
        claim(context, post, *flow);
    } else {
        back_off(context, post);
    }
}

void Hub::claim(Context& context, Post& post, std::uint32_t flow) {
    enter(post, Phase::signalling, context.now());
    post.awaited = 2;
    post.service.flow = flow;
    post.service.first_round = {};
    for (const NodeId end : star_.flows[flow].ends) tell(context, end, Claim{post.number, flow});
}

void Hub::receive(Context& context, const Grant& grant) {
    Post& post = posts_[grant.analyser];
    Start& service = post.service;
    const std::array<NodeId, 2>& ends = star_.flows[service.flow].ends;
    service.slots[context.sender() == ends[0] ? 0 : 1] = grant.slot;
    service.first_round = std::max(service.first_round, grant.earliest_round);
    if (--post.awaited > 0) return;
    if (service.slots[0] != Grant::refused && service.slots[1] != Grant::refused) return serve(context, post);

    ++books_.hub.refused_claims;
    for (std::size_t side = 0; side < 2; ++side) {
        if (service.slots[side] != Grant::refused) tell(context, ends[side], Release{service.slots[side]});
    }
    back_off(context, post);
}

void Hub::serve(Context& context, Post& post) {
    if (++services_ >> qsm::Qubit::serial_bits != 0) {
        throw std::overflow_error("the switch has used up the names for its qubits");
    }
    enter(post, Phase::serving, context.now());
    post.awaited = 2;
    post.attempt = {};
    Start& service = post.service;
    service.serial = services_;
    const std::array<NodeId, 2>& ends = star_.flows[service.flow].ends;
    for (std::size_t side = 0; side < 2; ++side) {
        const Spoke& spoke = star_.spoke(ends[side]);
        post_at_[spoke.first_site + service.slots[side]] = post.number;
        const Time soonest = context.now() + spoke.arm.report_delay + spoke.arm.photon_delay;
        service.first_round = std::max(service.first_round, soonest);
    }
    for (const NodeId end : ends) tell(context, end, service);
}

[[gnu::always_inline]] inline void Hub::receive(Context& context, Photon photon) {
    Post& post = posts_[post_at_[star_.spoke(context.sender()).first_site + photon.memory]];
    const std::array<NodeId, 2>& ends = star_.flows[post.service.flow].ends;
    post.photons[context.sender() == ends[0] ? 0 : 1] = photon;
    if (--post.awaited > 0) return;
    post.awaited = 2;

    Report report = post.analyser.measure(post.photons, context.now(), context.random());
    for (std::size_t side = 0; side < 2; ++side) {
        report.slot = post.service.slots[side];
        tell(context, ends[side], report);
    }
    const Attempt::Step step = post.attempt.judge(star_.hub.encoding, report);
    books_.flows[post.service.flow].attempts += step == Attempt::Step::second_round ? 0 : 1;
    if (step == Attempt::Step::heralded) finish(context, post);
}

/// The reports go ahead of the next messages to the same nodes, so those find the qubits free.
void Hub::finish(Context& context, Post& post) {
    if (context.now() + star_.flows[post.service.flow].last_report < star_.stop) {
        books_.flows[post.service.flow].services.add(context.now() - post.since);
    }
    if (!post.queue.empty()) post.queue.pop_front();
    look_for_work(context, post);
}

[[gnu::always_inline]] inline void Hub::handle(Context& context, const Event& event) {
    HubMessages::visit(context, event, [&](const auto& message) { receive(context, message); });
}

void Hub::handle_all(Context& context, EventList events) { context.run(*this, events); }

}  // namespace herald::egs
