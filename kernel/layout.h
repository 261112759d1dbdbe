#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "herald/kernel/time.h"

namespace herald {

/// Where a node runs.
struct Seat {
    std::uint32_t worker : 31 = 0;  ///< Its rank times the threads of a rank, plus its thread.
    std::uint32_t lagging : 1 = 0;  ///< Whether it is on the timeline that lags by one window.
};

/// What every worker knows of the whole run. It is the same on each rank.
///
/// A message between two nodes takes at least `lookahead`. One to a lagging node from a prompt one may take less, and
/// one in the other direction takes at least twice as long.
struct Layout {
    std::vector<std::string_view> names;  ///< By node.
    std::vector<Seat> seats;              ///< By node.
    std::uint32_t workers = 1;
    Time lookahead = picosecond;
    Time stop_time = latest_time;  ///< Events run only before this.
};

}  // namespace herald
