#pragma once

#include <atomic>
#include <cstdint>
#include <exception>
#include <span>
#include <thread>
#include <vector>

#include "herald/kernel/sync/deferred_work.h"
#include "herald/kernel/sync/phase.h"
#include "herald/kernel/worker.h"
#include "herald/support/stopwatch.h"

namespace herald {

/// The barrier of one rank's threads. The main thread waits for the others, works alone, and then releases them.
/// Waiting spins at first, since a window often takes less time than waking a thread.
class ThreadBarrier {
  public:
    /// `threads` includes the main thread.
    explicit ThreadBarrier(std::uint32_t threads);

    /// Blocks the main thread until all the others are in `arrive_and_wait`.
    void wait_for_others();
    /// Lets the others return from `arrive_and_wait`. Only the main thread may call this, after `wait_for_others`.
    void release_others();

    /// Blocks a thread other than the main one until the next `release_others`.
    void arrive_and_wait();

  private:
    std::uint32_t others_;
    int yields_before_sleep_;
    alignas(64) std::atomic<std::uint32_t> arrived_{0};
    alignas(64) std::atomic<std::uint32_t> round_{0};
};

/// Packed events for another rank.
struct RankBuffer {
    Bytes bytes;
    Time earliest = never;  ///< When the first of its events is due.

    void clear() {
        bytes.clear();
        earliest = never;
    }
};

/// Runs the workers of one rank, each on its own thread. A synchronisation scheme drives the pool from the main thread,
/// which runs worker 0. Each call returns when all threads are done, and throws the exception of any that failed.
///
/// After `start`, `step` or `close_round`, the scheme must call `forward` and `complete` if `forwards` is true, and
/// then `pack_outboxes`.
class WorkerPool {
  public:
    /// Starts the threads. `layout` must be the one that the workers have. `phases` and `should_stop` may be empty.
    WorkerPool(Layout& layout, std::uint32_t rank, std::span<Worker> workers, DeferredWork& deferred,
               PhaseListener phases, std::function<bool()> should_stop);
    WorkerPool(const WorkerPool&) = delete;
    WorkerPool& operator=(const WorkerPool&) = delete;
    ~WorkerPool();

    [[nodiscard]] const Layout& layout() const { return layout_; }
    /// Returns whether the nodes may log deferred work.
    [[nodiscard]] bool defers() const { return defers_; }

    /// Starts all nodes.
    void start();
    /// Runs what is due from `start` until just before `end`, at most one lookahead later. Nothing is due earlier.
    void step(Time start, Time end);
    /// Takes in outcomes and delivered events now, as the next `step` would do first.
    void settle();

    /// Returns when the first event is due that this rank holds or is about to send, or `never` if there is none.
    [[nodiscard]] Time earliest() const;
    /// Returns the number of events that this rank has handled.
    [[nodiscard]] std::uint64_t events() const;

    /// Returns whether an early stop can still be requested.
    [[nodiscard]] bool may_stop() const { return should_stop_ != nullptr; }
    /// Returns whether this rank asks for an early stop, and `stop_at` has not been called yet.
    [[nodiscard]] bool stop_requested() const { return should_stop_ && should_stop_(); }
    /// Brings the stop time forward to `time`, which no rank may have `reached` beyond. The run then ends as usual.
    void stop_at(Time time);

    /// Returns whether deferred work waits for the global service. No step may run until `complete` has done it.
    [[nodiscard]] bool forwards() const { return forwards_; }
    /// This and `complete` call their namesakes in `DeferredWork`.
    void forward(std::uint64_t batch);
    void complete(std::uint64_t batch, std::uint32_t ranks, bool this_rank_too);

    /// Calls `add(rank, bytes)` for each outbox that `pack_outboxes` would pack for another rank.
    void measure_outboxes(const std::function<void(std::uint32_t, std::size_t)>& add) const;
    /// Empties the outboxes. Events for this rank go to its inboxes, and the others are appended to `rank_buffers`,
    /// which is indexed by rank. The scheme must send and clear those.
    void pack_outboxes(std::span<RankBuffer> rank_buffers);
    /// Puts the events of another rank's `RankBuffer::bytes` into the inboxes.
    void deliver(std::span<const std::byte> bytes) { unpack_buffers(bytes, inboxes_); }

    // A relaxed run keeps its deferred work, and the border's events, for `close_round`.
    /// Makes every message late that arrives from now on and is due before `time`.
    void reach(Time time) { reached_ = std::max(reached_, time); }
    [[nodiscard]] Time reached() const { return reached_; }
    [[nodiscard]] bool has_late() const;
    void run_late(Time clock);
    [[nodiscard]] Time earliest_at_border() const;
    void close_round(Time end);
    [[nodiscard]] Lateness lateness() const;

    /// Records what the main thread does next, for the time split and the listener.
    void enter(Phase phase) { enter(0, phase); }
    /// Ends the run, and returns the mean time split of the threads.
    TimeSplit finish();

  private:
    enum class Job : std::uint8_t { start, step, settle, run_late, close_round, finish, leave };

    /// What belongs to one thread, and what it leaves for the main thread.
    struct alignas(64) ThreadState {
        Resolver resolver;
        Stopwatch watch;
        TimeSplit time;
        double TimeSplit::*account = &TimeSplit::compute;
        Phase phase = Phase::done;
        Time earliest = never;
        bool unfinished = false;  ///< Whether deferred work has been flushed, and its results are not yet taken in.
        bool forwards = false;
        std::exception_ptr failure;
    };

    void enter(std::uint32_t thread, Phase phase);
    static void charge(ThreadState& state, double TimeSplit::*account);
    /// Has every thread do the job, and waits for them.
    void run_on_all(Job job, Time start = {}, Time end = {});
    void serve(std::uint32_t thread);
    void try_work(std::uint32_t thread) noexcept;
    void work(std::uint32_t thread);
    void take_in(std::uint32_t thread);
    void flush(std::uint32_t thread);

    Layout& layout_;
    std::uint32_t rank_;
    std::span<Worker> workers_;
    DeferredWork& deferred_;
    bool defers_;
    PhaseListener phases_;
    std::function<bool()> should_stop_;
    std::vector<ThreadState> threads_;
    std::vector<MessageBuffer> inboxes_;

    // Written only by the main thread, while the others wait.
    Job job_ = Job::leave;
    Time start_;
    Time end_;
    Time reached_;
    bool forwards_ = false;

    ThreadBarrier barrier_;
    std::vector<std::jthread> others_;
};

}  // namespace herald
