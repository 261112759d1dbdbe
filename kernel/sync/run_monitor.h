#pragma once

#include <functional>
#include <span>
#include <vector>

#include "herald/kernel/ordered_log.h"
#include "herald/kernel/sync/phase.h"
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

}  // namespace herald
