#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "herald/kernel/time.h"

namespace herald {

/// Where a node runs.
struct Seat {
    std::uint32_t worker = 0;  ///< Its rank times the threads of a rank, plus its thread.
    bool lagging = false;      ///< Whether it is on the timeline that lags by one window.
};

/// What every worker knows of the whole run. It is the same on each rank.
///
/// A message between two nodes takes at least `lookahead`. One to a lagging node from a prompt one may take less, and
/// one in the other direction takes at least twice as long.
struct Layout {
    std::vector<std::string> names;  ///< By node, fit for messages and the trace.
    std::vector<Seat> seats;         ///< By node.
    std::uint32_t workers = 1;
    Time lookahead = picosecond;
    Time stop_time = latest_time;  ///< Events run only before this.
};

}  // namespace herald
