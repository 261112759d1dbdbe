#pragma once

#include <span>

#include "herald/models/outline.h"
#include "herald/tools/driver/options.h"

namespace herald {

struct Lookahead {
    Time step;    ///< The least that any message takes, so that nodes can run this long on their own.
    Time window;  ///< The same for messages between workers, which meet this often. At least `step`.
    bool stations_lag = false;
};

/// `workers` has each node's, or is empty to count every channel as cut.
Lookahead choose_lookahead(const Outline& outline, LookaheadMode mode, std::span<const std::uint32_t> workers = {});

/// The longest window that a run can have if `channel` joins two workers.
Time window_if_cut(const Outline& outline, const Channel& channel, bool stations_lag);

}  // namespace herald
