#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <variant>
#include <vector>

#include "herald/kernel/layout.h"
#include "herald/kernel/ordered_log.h"
#include "herald/kernel/sync/phase.h"
#include "herald/kernel/sync/worker_pool.h"
#include "herald/kernel/transport.h"

namespace herald {

/// What rank 0 learns of a run while that goes on: the lines of its logs, and its progress.
struct RunMonitor {
    std::vector<OrderedLog*> logs;  ///< The same logs, in the same order, on all ranks.
    std::function<void(const Progress&)> observe;

    /// Moves this rank's new lines to the end of `bytes`.
    void hand_over(Bytes& bytes) const {
        for (OrderedLog* log : logs) log->hand_over(bytes);
    }

    /// On rank 0, takes what one call of `hand_over` wrote.
    void take(ByteReader& reader) const {
        for (OrderedLog* log : logs) log->take(reader);
    }

    /// Brings the new lines of all ranks to rank 0. All ranks must call this together.
    void gather(Transport& transport) const {
        if (logs.empty()) return;
        Bytes own;
        hand_over(own);
        for (const Bytes& bytes : transport.gather(own)) {
            ByteReader reader(bytes);
            take(reader);
        }
    }

    /// Writes the lines before `progress.settled`, and reports the progress. Rank 0 calls this once it has taken all
    /// those lines.
    void advance(const Progress& progress) const {
        for (OrderedLog* log : logs) log->write_before(progress.settled);
        if (observe && progress.settled != never) observe(progress);
    }
};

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

// Where ranks do not run their steps together, they all start them at multiples of the lookahead. Then two steps
// either coincide or do not overlap, which is what the global service needs to put their work in order.

/// Returns the start of the step in which `due` lies, or `never` for `never`.
inline Time step_of(Time due, const Layout& layout) {
    return due == never ? never : Time{due.ps - due.ps % layout.lookahead.ps};
}

/// Returns the step before time 0, in which the nodes count as being started.
inline Time opening_step(const Layout& layout) { return Time{-layout.lookahead.ps}; }

/// Returns the earliest time at which a message to another rank can be due, if it is sent in `step` or later.
inline Time safe_after(Time step, const Layout& layout) { return step == never ? never : step + layout.window; }

}  // namespace herald
