#pragma once

#include <cstdint>
#include <functional>
#include <span>

#include "herald/kernel/transport.h"
#include "herald/kernel/worker.h"

namespace herald {

/// Work that nodes log during a window and that is done at its end, such as operations on quantum states.
/// The calls that take a thread come from that thread, or from the main thread while the others wait.
class DeferredWork {
  public:
    DeferredWork() = default;
    DeferredWork(const DeferredWork&) = delete;
    DeferredWork& operator=(const DeferredWork&) = delete;
    virtual ~DeferredWork() = default;

    /// Does what the thread can do alone. Returns whether some of its work needs the global service.
    virtual bool flush(std::uint32_t thread) = 0;

    /// Sends the rest on its way. Called on a rank that has such work, before it waits for the other ranks.
    virtual void forward() = 0;

    /// Has the rest done. Called on every rank in a window where `ranks` of them, at least one, have such work.
    virtual void complete(std::uint32_t ranks, bool this_rank_too) = 0;

    /// The bits behind a handle of this window.
    [[nodiscard]] virtual std::uint32_t outcome(std::uint32_t thread, Deferred handle) const = 0;

    /// Ends the window for the thread. Its handles are not used again.
    virtual void finish(std::uint32_t thread) = 0;
};

/// For nodes that log nothing.
class NoDeferredWork final : public DeferredWork {
  public:
    bool flush(std::uint32_t /*thread*/) override { return false; }
    void forward() override {}
    void complete(std::uint32_t /*ranks*/, bool /*this_rank_too*/) override {}
    [[nodiscard]] std::uint32_t outcome(std::uint32_t /*thread*/, Deferred handle) const override {
        return handle.bits();
    }
    void finish(std::uint32_t /*thread*/) override {}
};

/// Wall seconds, which add up to the length of the run.
struct TimeSplit {
    double compute = 0;      ///< Running events.
    double communicate = 0;  ///< Moving events between workers.
    double wait = 0;         ///< For other threads and ranks.
    double deferred = 0;     ///< In `DeferredWork`.

    TimeSplit& operator+=(const TimeSplit& other) {
        compute += other.compute;
        communicate += other.communicate;
        wait += other.wait;
        deferred += other.deferred;
        return *this;
    }
};

/// What a thread of the window loop is doing.
enum class Phase : std::uint8_t {
    start,            ///< Starting its nodes.
    events,           ///< Running a window. Every thread of every rank does so once for each.
    deferred_local,   ///< In `DeferredWork::flush`.
    deferred_global,  ///< In `DeferredWork::forward` or `complete`.
    wait,             ///< For other threads and ranks.
    mail,             ///< Moving events between workers, and reporting progress.
    take_in,          ///< Taking results and mail for the next window.
    done,
};

/// Is told, on each thread, whenever that leaves one phase for another.
using PhaseListener = std::function<void(std::uint32_t thread, Phase phase)>;

/// How far a run has come.
struct Progress {
    Time settled;  ///< Every event before this has run, and its deferred work is finished.
    std::uint64_t windows = 0;
    std::uint64_t events = 0;  ///< On all ranks.
};

struct WindowsResult {
    std::uint64_t windows = 0;
    TimeSplit time;  ///< The mean over this rank's threads.
};

/// Runs the nodes of `workers`, a thread for each, until no event is left on any rank. Each window starts at the
/// earliest pending event anywhere. After each one, `observe` is called on every rank while all workers stand still.
///
/// An exception on any thread comes out of this call. The other ranks cannot know of it: the caller must abort them.
WindowsResult run_windows(const Layout& layout, Transport& transport, std::span<Worker> workers, DeferredWork& deferred,
                          const std::function<void(const Progress&)>& observe, const PhaseListener& phases = {});

}  // namespace herald
