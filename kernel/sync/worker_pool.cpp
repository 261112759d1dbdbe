#include "herald/kernel/sync/worker_pool.h"

#include <future>
#include <thread>

namespace herald {
namespace {

/// A few milliseconds, for threads that have a core each.
constexpr int yields_with_free_cores = 4000;
constexpr int polls_between_yields = 200;

void wait_for_change(const std::atomic<std::uint32_t>& value, std::uint32_t old, int yields_before_sleep) {
    for (int yields = 0; yields < yields_before_sleep; ++yields) {
        for (int poll_count = 0; poll_count < polls_between_yields; ++poll_count) {
            if (value.load(std::memory_order_acquire) != old) return;
        }
        std::this_thread::yield();
    }
    value.wait(old);
}

}  // namespace

ThreadBarrier::ThreadBarrier(std::uint32_t threads)
    : others_(threads - 1),
      yields_before_sleep_(threads <= std::thread::hardware_concurrency() ? yields_with_free_cores : 1) {}

void ThreadBarrier::wait_for_others() {
    for (std::uint32_t seen = arrived_.load(); seen != others_; seen = arrived_.load())
        wait_for_change(arrived_, seen, yields_before_sleep_);
}

void ThreadBarrier::release_others() {
    if (others_ == 0) return;
    arrived_.store(0);
    round_.fetch_add(1);
    round_.notify_all();
}

void ThreadBarrier::arrive_and_wait() {
    const std::uint32_t round = round_.load();
    arrived_.fetch_add(1);
    arrived_.notify_one();
    wait_for_change(round_, round, yields_before_sleep_);
}

WorkerPool::WorkerPool(Layout& layout, std::uint32_t rank, std::span<Worker> workers, DeferredWork& deferred,
                       PhaseListener phases, std::function<bool()> should_stop)
    : layout_(layout),
      rank_(rank),
      workers_(workers),
      deferred_(deferred),
      defers_(deferred.is_used()),
      phases_(std::move(phases)),
      should_stop_(std::move(should_stop)),
      threads_(workers.size()),
      inboxes_(workers.size()),
      barrier_(layout.threads) {
    for (std::uint32_t thread = 0; thread < layout.threads; ++thread) {
        threads_[thread].resolver = [this, thread](Deferred handle) { return deferred_.outcome(thread, handle); };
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
    barrier_.wait_for_others();
}

WorkerPool::~WorkerPool() {
    job_ = Job::leave;
    barrier_.release_others();
}

void WorkerPool::start() { run_on_all(Job::start); }
void WorkerPool::settle() { run_on_all(Job::settle); }
void WorkerPool::run_late(Time clock) { run_on_all(Job::run_late, clock); }

void WorkerPool::step(Time start, Time end) {
    run_on_all(Job::step, start, end);
    reach(end);
}

void WorkerPool::close_round(Time end) {
    reach(end);  // Another rank may have closed already, and its late messages be here.
    run_on_all(Job::close_round, {}, end);
}

TimeSplit WorkerPool::finish() {
    run_on_all(Job::finish);
    TimeSplit mean;
    for (const ThreadState& state : threads_) {
        const auto& [compute, communicate, wait, deferred] = state.time;
        const double threads = layout_.threads;
        mean += {compute / threads, communicate / threads, wait / threads, deferred / threads};
    }
    return mean;
}

Time WorkerPool::earliest() const {
    Time earliest = never;
    for (std::uint32_t thread = 0; thread < layout_.threads; ++thread) {
        earliest = std::min({earliest, threads_[thread].earliest, inboxes_[thread].earliest});
        const Worker& worker = workers_[thread];
        for (const std::uint32_t to : worker.addressees()) earliest = std::min(earliest, worker.outbox(to).earliest);
    }
    return earliest;
}

std::uint64_t WorkerPool::events() const {
    std::uint64_t events = 0;
    for (const Worker& worker : workers_) events += worker.events();
    return events;
}

void WorkerPool::stop_at(Time time) {
    should_stop_ = nullptr;
    layout_.stop_time = std::min(layout_.stop_time, std::max(time, picosecond));
    for (std::uint32_t thread = 0; thread < layout_.threads; ++thread)
        threads_[thread].earliest = workers_[thread].earliest();
}

bool WorkerPool::has_late() const { return std::ranges::any_of(workers_, &Worker::has_late); }

Time WorkerPool::earliest_at_border() const {
    Time earliest = never;
    for (const Worker& worker : workers_) earliest = std::min(earliest, worker.earliest_on(TimelineKind::border));
    return earliest;
}

Lateness WorkerPool::lateness() const {
    Lateness sum;
    for (const Worker& worker : workers_) sum += worker.lateness();
    return sum;
}

void WorkerPool::forward(std::uint64_t batch) {
    enter(Phase::deferred_global);
    deferred_.forward(batch);
}

void WorkerPool::complete(std::uint64_t batch, std::uint32_t ranks, bool this_rank_too) {
    if (!this_rank_too && rank_ != 0) return;
    enter(Phase::deferred_global);
    deferred_.complete(batch, ranks, this_rank_too);
    if (this_rank_too) forwards_ = false;
}

void WorkerPool::measure_outboxes(const std::function<void(std::uint32_t, std::size_t)>& add) const {
    for (const Worker& worker : workers_) {
        for (const std::uint32_t to : worker.addressees()) {
            if (to / layout_.threads != rank_) add(to / layout_.threads, worker.outbox(to).packed_size());
        }
    }
}

void WorkerPool::pack_outboxes(std::span<RankBuffer> rank_buffers) {
    enter(Phase::exchange);
    for (std::uint32_t thread = 0; thread < layout_.threads; ++thread) {
        Worker& worker = workers_[thread];
        worker.resolve_outgoing(threads_[thread].resolver);
        for (const std::uint32_t to : worker.addressees()) {
            const MessageBuffer& buffer = worker.outbox(to);
            if (to / layout_.threads == rank_) {
                inboxes_[to % layout_.threads].append(buffer);
                continue;
            }
            RankBuffer& rank_buffer = rank_buffers[to / layout_.threads];
            buffer.pack(to % layout_.threads, rank_buffer.bytes);
            rank_buffer.earliest = std::min(rank_buffer.earliest, buffer.earliest);
        }
        worker.clear_outboxes();
    }
}

void WorkerPool::enter(std::uint32_t thread, Phase phase) {
    ThreadState& state = threads_[thread];
    if (phase == state.phase && phase != Phase::events) return;
    state.phase = phase;
    if (phases_) phases_(thread, phase);
    if (phase == Phase::start || phase == Phase::events) {
        charge(state, &TimeSplit::compute);
    } else if (phase == Phase::wait || phase == Phase::exchange) {
        // One worker has nobody to wait for or to write to, and reading the clock is not free.
        if (layout_.workers() > 1) charge(state, phase == Phase::wait ? &TimeSplit::wait : &TimeSplit::communicate);
    } else if (phase == Phase::done) {
        charge(state, nullptr);
    } else if (defers_) {
        charge(state, &TimeSplit::deferred);
    }
}

void WorkerPool::charge(ThreadState& state, double TimeSplit::*account) {
    if (account == state.account) return;
    state.time.*std::exchange(state.account, account) += state.watch.lap();
}

void WorkerPool::run_on_all(Job job, Time start, Time end) {
    job_ = job;
    start_ = start;
    end_ = end;
    barrier_.release_others();
    try_work(0);
    barrier_.wait_for_others();
    for (ThreadState& state : threads_) {
        if (state.failure) std::rethrow_exception(state.failure);
        forwards_ = std::exchange(state.forwards, false) || forwards_;
    }
}

void WorkerPool::serve(std::uint32_t thread) {
    for (barrier_.arrive_and_wait(); job_ != Job::leave; barrier_.arrive_and_wait()) try_work(thread);
}

void WorkerPool::try_work(std::uint32_t thread) noexcept {
    try {
        work(thread);
        threads_[thread].earliest = workers_[thread].earliest();
        enter(thread, job_ == Job::finish ? Phase::done : Phase::wait);
    } catch (...) {
        threads_[thread].failure = std::current_exception();
    }
}

void WorkerPool::work(std::uint32_t thread) {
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

void WorkerPool::take_in(std::uint32_t thread) {
    ThreadState& state = threads_[thread];
    enter(thread, Phase::take_in);
    if (std::exchange(state.unfinished, false)) {
        workers_[thread].resolve_local(state.resolver);
        deferred_.finish(thread);
    }
    if (MessageBuffer& inbox = inboxes_[thread]; !inbox.empty()) {
        charge(state, &TimeSplit::communicate);
        workers_[thread].receive(inbox, reached_);
        inbox.clear();
    }
}

void WorkerPool::flush(std::uint32_t thread) {
    if (!defers_) return;
    enter(thread, Phase::deferred_local);
    threads_[thread].forwards = deferred_.flush(thread);
    threads_[thread].unfinished = true;
}

}  // namespace herald
