#pragma once

#include <span>

#include "herald/models/scenario/topology.h"
#include "herald/tools/placement/options.h"

namespace herald {

/// How far workers and ranks may run without hearing from each other.
struct Lookahead {
    Time step;                  ///< The least that any message takes, so that nodes can run this long on their own.
    Time window;                ///< The same for messages between ranks, which meet this often. A multiple of `step`.
    bool stations_lag = false;  ///< By a step.
    bool border_lags = false;   ///< Whether stations that talk to other ranks lag by a window instead.
};

/// Returns the longest safe lookahead that `mode` allows. `ranks` has each node's rank, or is empty to count every
/// channel as cut.
Lookahead choose_lookahead(const Topology& topology, LookaheadMode mode, std::span<const std::uint32_t> ranks = {});

/// Returns for each node whether it is a station with a channel to or from another rank.
std::vector<bool> border_stations(const Topology& topology, std::span<const std::uint32_t> ranks);

/// The longest window that a run can have if `channel` joins two ranks.
Time window_if_cut(const Topology& topology, const Channel& channel, bool stations_lag);

}  // namespace herald
