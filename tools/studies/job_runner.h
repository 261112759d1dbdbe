#pragma once

#include <cstdint>
#include <functional>
#include <optional>

#include "herald/kernel/transport.h"
#include "herald/support/bytes.h"

namespace herald {

/// Returns whether the work in hand should be abandoned. It is quick.
using StopCheck = std::function<bool()>;

/// Independent jobs, numbered from 0. Each costs a lock, and on another rank two messages, so it should take at least
/// some tens of microseconds. All ranks must give the same `count`, `threads` and `in_order`.
struct Jobs {
    std::uint64_t count = 0;
    std::uint32_t threads = 1;  ///< The most jobs that run at once on each rank.

    /// Whether `take` gets the results in the order of the jobs, or else as they end. In order, a result that ends
    /// early is held back, and at most two results for each thread are running or held back at any time.
    bool in_order = false;

    /// Does one job, on any rank. `thread` is below `threads`, and no two calls with the same one overlap, so it can
    /// index a thread's own state or device. A job that finds `stopped` true may give up, and return nothing.
    std::function<std::optional<Bytes>(std::uint64_t job, std::uint32_t thread, const StopCheck& stopped)> work{};

    /// Receives a job's result, on rank 0's calling thread.
    std::function<void(std::uint64_t job, const Bytes& result)> take{};

    /// If it is set, each rank's calling thread asks it many times a second.
    StopCheck should_stop{};
};

/// Runs the jobs, starting them in order, each on whichever thread of whichever rank is free. All ranks call this
/// together, and all learn whether every result was taken.
///
/// Once `should_stop` is true on rank 0, or a job gives up on any rank, no more jobs start and the running ones see
/// `stopped`. With `in_order`, `take` has then had exactly the results before the first missing one.
///
/// An exception from `work` or `take` leaves this call on its own rank alone, after that rank's threads have ended.
/// The caller must then abort the transport.
bool run_jobs(const Jobs& jobs, Transport& transport);

}  // namespace herald
