#pragma once

#include <exception>
#include <span>
#include <thread>
#include <vector>

#include "herald/kernel/sync/deferred_work.h"
#include "herald/kernel/sync/phase.h"
#include "herald/kernel/sync/rendezvous.h"
#include "herald/kernel/worker.h"
#include "herald/support/stopwatch.h"

namespace herald {

/// Mail for another rank.
struct Parcel {
    Bytes bytes;
    Time earliest = never;  ///< When the first of its events is due.

    void clear() {
        bytes.clear();
        earliest = never;
    }
};

/// The workers of one rank, a thread for each, as a synchronisation scheme drives them from the main thread.
/// An exception on any thread comes out of the call that it happened in.
///
/// After `start`, `step` or `close_round`: if `forwards`, `forward` and `complete`; then `pack_mail`.
class Team {
  public:
    /// `layout` is the one that the workers have.
    Team(Layout& layout, std::uint32_t rank, std::span<Worker> workers, DeferredWork& deferred, PhaseListener phases,
         std::function<bool()> should_stop);
    Team(const Team&) = delete;
    Team& operator=(const Team&) = delete;
    ~Team();

    [[nodiscard]] const Layout& layout() const { return layout_; }
    [[nodiscard]] bool defers() const { return defers_; }

    void start();
    /// Runs what is due from `start` until just before `end`, at most one lookahead later. Nothing is due earlier.
    void step(Time start, Time end);
    /// Takes in results and mail now. `step` would do it first.
    void settle();

    /// When the first event is due that this rank has, or is about to send. `never` with none.
    [[nodiscard]] Time earliest() const;
    [[nodiscard]] std::uint64_t events() const;

    [[nodiscard]] bool may_stop() const { return should_stop_ != nullptr; }
    /// Whether this rank asks for an early end, and `stop_at` has yet to be called.
    [[nodiscard]] bool wishes_to_stop() const { return should_stop_ && should_stop_(); }
    /// Brings the stop time forward to `time`, which no rank may have `reached` beyond. The run then ends as usual.
    void stop_at(Time time);

    /// Whether deferred work waits for the global service. The team cannot go on until that is complete.
    [[nodiscard]] bool forwards() const { return forwards_; }
    void forward(std::uint64_t batch);
    void complete(std::uint64_t batch, std::uint32_t ranks, bool this_rank_too);

    /// Calls `add` with a rank and some of the bytes that `pack_mail` would add for it.
    void measure_mail(const std::function<void(std::uint32_t, std::size_t)>& add) const;
    /// Moves the mail for other ranks to `parcels`, by rank. The scheme sends and clears them.
    void pack_mail(std::span<Parcel> parcels);
    /// Takes the bytes of a parcel.
    void deliver(std::span<const std::byte> bytes) { unpack_buffers(bytes, inboxes_); }

    // A relaxed run keeps its deferred work, and the border's events, for `close_round`.
    /// Mail that is due before this is late from now on.
    void reach(Time time) { reached_ = std::max(reached_, time); }
    [[nodiscard]] Time reached() const { return reached_; }
    [[nodiscard]] bool has_late() const;
    void run_late(Time clock);
    [[nodiscard]] Time earliest_at_border() const;
    void close_round(Time end);
    [[nodiscard]] Lateness lateness() const;

    /// Says what the main thread does next, for the time split and the listener.
    void enter(Phase phase) { enter(0, phase); }
    /// Ends the run, and returns the mean over the threads.
    TimeSplit finish();

  private:
    enum class Job : std::uint8_t { start, step, settle, run_late, close_round, finish, leave };

    /// What belongs to one thread, and what it leaves for the main thread.
    struct alignas(64) Lane {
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
    static void charge(Lane& lane, double TimeSplit::*account);
    /// Has every thread do the job, and waits for them.
    void order(Job job, Time start = {}, Time end = {});
    void serve(std::uint32_t thread);
    void attempt(std::uint32_t thread) noexcept;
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
    std::vector<Lane> lanes_;
    std::vector<MessageBuffer> inboxes_;

    // Written only by the main thread, while the others wait.
    Job job_ = Job::leave;
    Time start_;
    Time end_;
    Time reached_;
    bool forwards_ = false;

    Rendezvous rendezvous_;
    std::vector<std::jthread> others_;
};

}  // namespace herald
