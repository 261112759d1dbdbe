#pragma once

#include <span>

#include "herald/models/scenario/topology.h"
#include "herald/tools/driver/options.h"

namespace herald {

struct Lookahead {
    Time step;                  ///< The least that any message takes, so that nodes can run this long on their own.
    Time window;                ///< The same for messages between ranks, which meet this often. A multiple of `step`.
    bool stations_lag = false;  ///< By a step.
    bool border_lags = false;   ///< Whether stations that talk to other ranks lag by a window instead.
};

/// `ranks` has each node's, or is empty to count every channel as cut.
Lookahead choose_lookahead(const Topology& topology, LookaheadMode mode, std::span<const std::uint32_t> ranks = {});

/// By node, whether it is a station with a channel to or from another rank.
std::vector<bool> border_stations(const Topology& topology, std::span<const std::uint32_t> ranks);

/// The longest window that a run can have if `channel` joins two ranks.
Time window_if_cut(const Topology& topology, const Channel& channel, bool stations_lag);

}  // namespace herald
