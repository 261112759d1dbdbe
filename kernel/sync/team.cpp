#include "herald/kernel/sync/team.h"

#include <future>

namespace herald {

Team::Team(Layout& layout, std::uint32_t rank, std::span<Worker> workers, DeferredWork& deferred, PhaseListener phases,
           std::function<bool()> should_stop)
    : layout_(layout),
      rank_(rank),
      workers_(workers),
      deferred_(deferred),
      defers_(deferred.is_used()),
      phases_(std::move(phases)),
      should_stop_(std::move(should_stop)),
      lanes_(workers.size()),
      inboxes_(workers.size()),
      rendezvous_(layout.threads) {
    for (std::uint32_t thread = 0; thread < layout.threads; ++thread) {
        lanes_[thread].resolver = [this, thread](Deferred handle) { return deferred_.outcome(thread, handle); };
    }
    // If a thread cannot be made, those before it must not wait for it.
    std::promise<bool> all_made;
    const std::shared_future<bool> go = all_made.get_future().share();
    try {
        for (std::uint32_t thread = 1; thread < layout.threads; ++thread) {
            others_.emplace_back([this, thread, go] {
                if (go.get()) serve(thread);
            });
        }
    } catch (...) {
        all_made.set_value(false);
        throw;
    }
    all_made.set_value(true);
    rendezvous_.wait_for_others();
}

Team::~Team() {
    job_ = Job::leave;
    rendezvous_.release_others();
}

void Team::start() { order(Job::start); }
void Team::settle() { order(Job::settle); }
void Team::run_late(Time clock) { order(Job::run_late, clock); }

void Team::step(Time start, Time end) {
    order(Job::step, start, end);
    reach(end);
}

void Team::close_round(Time end) {
    reach(end);  // Another rank may have closed already, and its late mail be here.
    order(Job::close_round, {}, end);
}

TimeSplit Team::finish() {
    order(Job::finish);
    TimeSplit mean;
    for (const Lane& lane : lanes_) {
        const auto& [compute, communicate, wait, deferred] = lane.time;
        const double threads = layout_.threads;
        mean += {compute / threads, communicate / threads, wait / threads, deferred / threads};
    }
    return mean;
}

Time Team::earliest() const {
    Time earliest = never;
    for (std::uint32_t thread = 0; thread < layout_.threads; ++thread) {
        earliest = std::min({earliest, lanes_[thread].earliest, inboxes_[thread].earliest});
        const Worker& worker = workers_[thread];
        for (const std::uint32_t to : worker.addressees()) earliest = std::min(earliest, worker.outbox(to).earliest);
    }
    return earliest;
}

std::uint64_t Team::events() const {
    std::uint64_t events = 0;
    for (const Worker& worker : workers_) events += worker.events();
    return events;
}

void Team::stop_at(Time time) {
    should_stop_ = nullptr;
    layout_.stop_time = std::min(layout_.stop_time, std::max(time, picosecond));
    for (std::uint32_t thread = 0; thread < layout_.threads; ++thread)
        lanes_[thread].earliest = workers_[thread].earliest();
}

bool Team::has_late() const { return std::ranges::any_of(workers_, &Worker::has_late); }

Time Team::earliest_at_border() const {
    Time earliest = never;
    for (const Worker& worker : workers_) earliest = std::min(earliest, worker.earliest_on(TimelineKind::border));
    return earliest;
}

Lateness Team::lateness() const {
    Lateness sum;
    for (const Worker& worker : workers_) sum += worker.lateness();
    return sum;
}

void Team::forward(std::uint64_t batch) {
    enter(Phase::deferred_global);
    deferred_.forward(batch);
}

void Team::complete(std::uint64_t batch, std::uint32_t ranks, bool this_rank_too) {
    if (!this_rank_too && rank_ != 0) return;
    enter(Phase::deferred_global);
    deferred_.complete(batch, ranks, this_rank_too);
    if (this_rank_too) forwards_ = false;
}

void Team::measure_mail(const std::function<void(std::uint32_t, std::size_t)>& add) const {
    for (const Worker& worker : workers_) {
        for (const std::uint32_t to : worker.addressees()) {
            if (to / layout_.threads != rank_) add(to / layout_.threads, worker.outbox(to).packed_size());
        }
    }
}

void Team::pack_mail(std::span<Parcel> parcels) {
    enter(Phase::mail);
    for (std::uint32_t thread = 0; thread < layout_.threads; ++thread) {
        Worker& worker = workers_[thread];
        worker.resolve_outgoing(lanes_[thread].resolver);
        for (const std::uint32_t to : worker.addressees()) {
            const MessageBuffer& mail = worker.outbox(to);
            if (to / layout_.threads == rank_) {
                inboxes_[to % layout_.threads].append(mail);
                continue;
            }
            Parcel& parcel = parcels[to / layout_.threads];
            mail.pack(to % layout_.threads, parcel.bytes);
            parcel.earliest = std::min(parcel.earliest, mail.earliest);
        }
        worker.clear_outboxes();
    }
}

void Team::enter(std::uint32_t thread, Phase phase) {
    Lane& lane = lanes_[thread];
    if (phase == lane.phase && phase != Phase::events) return;
    lane.phase = phase;
    if (phases_) phases_(thread, phase);
    if (phase == Phase::start || phase == Phase::events) {
        charge(lane, &TimeSplit::compute);
    } else if (phase == Phase::wait || phase == Phase::mail) {
        // One worker has nobody to wait for or to write to, and reading the clock is not free.
        if (layout_.workers() > 1) charge(lane, phase == Phase::wait ? &TimeSplit::wait : &TimeSplit::communicate);
    } else if (phase == Phase::done) {
        charge(lane, nullptr);
    } else if (defers_) {
        charge(lane, &TimeSplit::deferred);
    }
}

void Team::charge(Lane& lane, double TimeSplit::*account) {
    if (account == lane.account) return;
    lane.time.*std::exchange(lane.account, account) += lane.watch.lap();
}

void Team::order(Job job, Time start, Time end) {
    job_ = job;
    start_ = start;
    end_ = end;
    rendezvous_.release_others();
    attempt(0);
    rendezvous_.wait_for_others();
    for (Lane& lane : lanes_) {
        if (lane.failure) std::rethrow_exception(lane.failure);
        forwards_ = std::exchange(lane.forwards, false) || forwards_;
    }
}

void Team::serve(std::uint32_t thread) {
    for (rendezvous_.arrive_and_wait(); job_ != Job::leave; rendezvous_.arrive_and_wait()) attempt(thread);
}

void Team::attempt(std::uint32_t thread) noexcept {
    try {
        work(thread);
        lanes_[thread].earliest = workers_[thread].earliest();
        enter(thread, job_ == Job::finish ? Phase::done : Phase::wait);
    } catch (...) {
        lanes_[thread].failure = std::current_exception();
    }
}

void Team::work(std::uint32_t thread) {
    Worker& worker = workers_[thread];
    if (job_ == Job::start) {
        enter(thread, Phase::start);
        worker.start_nodes();
        if (!layout_.relaxed) flush(thread);
        return;
    }
    take_in(thread);
    if (job_ == Job::settle || job_ == Job::finish) return;
    enter(thread, Phase::events);
    if (job_ == Job::step) worker.run_step(start_, end_);
    if (job_ == Job::run_late) worker.run_late(start_);
    if (job_ == Job::close_round) worker.close_round(end_);
    if (job_ == Job::close_round || !layout_.relaxed) flush(thread);
}

void Team::take_in(std::uint32_t thread) {
    Lane& lane = lanes_[thread];
    enter(thread, Phase::take_in);
    if (std::exchange(lane.unfinished, false)) {
        workers_[thread].resolve_kept(lane.resolver);
        deferred_.finish(thread);
    }
    if (MessageBuffer& inbox = inboxes_[thread]; !inbox.empty()) {
        charge(lane, &TimeSplit::communicate);
        workers_[thread].receive(inbox, reached_);
        inbox.clear();
    }
}

void Team::flush(std::uint32_t thread) {
    if (!defers_) return;
    enter(thread, Phase::deferred_local);
    lanes_[thread].forwards = deferred_.flush(thread);
    lanes_[thread].unfinished = true;
}

}  // namespace herald
