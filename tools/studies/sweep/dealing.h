#pragma once

#include <span>

#include "herald/kernel/transport.h"
#include "herald/tools/studies/sweep/pool.h"

/// Runs go to whichever thread of whichever rank is free. Rank 0 calls `deal` while all others call `serve`.
namespace herald::sweep {

/// Deals `runs` in their order, and gives `take` each one that finishes or fails. It ends early, once all have given
/// up their runs, if `should_stop` says yes on any rank.
void deal(std::span<const std::uint64_t> runs, Pool& pool, std::uint32_t threads, Transport& transport,
          const std::function<bool()>& should_stop, const std::function<void(Reply)>& take);

void serve(Pool& pool, Transport& transport, const std::function<bool()>& should_stop);

}  // namespace herald::sweep
