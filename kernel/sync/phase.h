#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>

#include "herald/support/time.h"

/// Where the time of a run goes.
namespace herald {

/// Wall seconds, which add up to the length of the run.
struct TimeSplit {
    double compute = 0;      ///< Running events.
    double communicate = 0;  ///< Moving events between workers.
    double wait = 0;         ///< For other threads and ranks.
    double deferred = 0;     ///< In `DeferredWork`.

    /// Returns the sum of the four parts, but never zero, so that callers can divide by it.
    [[nodiscard]] double total() const { return std::max(compute + communicate + wait + deferred, 1e-12); }

    TimeSplit& operator+=(const TimeSplit& other) {
        compute += other.compute;
        communicate += other.communicate;
        wait += other.wait;
        deferred += other.deferred;
        return *this;
    }
};

/// What a thread of a run is doing.
enum class Phase : std::uint8_t {
    start,            ///< Starting its nodes.
    events,           ///< Running a step. With plain windows, every thread does so once for each.
    deferred_local,   ///< In `DeferredWork::flush`.
    deferred_global,  ///< In `DeferredWork::forward` or `complete`.
    wait,             ///< For other threads and ranks.
    exchange,         ///< Moving events between workers, and reporting progress.
    take_in,          ///< Taking in outcomes and events for the next window.
    done,
};

/// A function that each thread calls whenever it enters another phase.
using PhaseListener = std::function<void(std::uint32_t thread, Phase phase)>;

/// How far a run has come.
struct Progress {
    Time settled;  ///< Every event before this has run, and its deferred work is finished.
    std::uint64_t windows = 0;
    std::uint64_t events = 0;  ///< On all ranks.
};

}  // namespace herald
