#pragma once

#include <functional>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "herald/kernel/sync/run_monitor.h"
#include "herald/kernel/sync/worker_pool.h"

namespace herald {

/// What a scheme says about its run: the number of windows, and figures of its own. Only rank 0's report is complete.
struct SchemeReport {
    struct Figure {
        std::string name;
        std::variant<std::uint64_t, double> value;
    };

    std::uint64_t windows = 0;
    std::vector<Figure> figures{};
};

/// A synchronisation scheme, which all ranks call together. It starts the pool, has it run every event that is due, and
/// carries its messages and forwarded work. It returns when no rank has an event left and no message is on its way.
using Scheme = std::function<SchemeReport(WorkerPool&, Transport&, const RunMonitor&)>;

/// The default scheme. All ranks meet at a barrier after each window, and the next window starts at the earliest event
/// anywhere.
SchemeReport run_windows(WorkerPool& pool, Transport& transport, const RunMonitor& monitor);

/// A scheme's report, with what `run_scheme` has measured.
struct SchemeResult : SchemeReport {
    TimeSplit time;  ///< The mean over this rank's threads.
    /// Set, on all ranks, if the run was cut short. Every event before it has run, and no other.
    std::optional<Time> stopped_at{};
};

/// Runs the nodes of this rank's `workers` to the end, or until `should_stop` returns true on any rank. All ranks call
/// this together. `should_stop` is asked between steps, and must be set on all ranks or on none. After an exception the
/// caller must abort the other ranks.
SchemeResult run_scheme(const Scheme& scheme, Layout& layout, Transport& transport, std::span<Worker> workers,
                        DeferredWork& deferred, const RunMonitor& monitor, const PhaseListener& phases = {},
                        const std::function<bool()>& should_stop = {});

}  // namespace herald
