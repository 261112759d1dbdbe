#pragma once

#include <vector>

#include "herald/models/repeater/network.h"

/// What a network asks of the machinery that runs it.
namespace herald::repeater {

/// The least delay of each kind of channel. Each is `longest_delay` where the network has no such channel.
struct ShortestDelays {
    Time photon = longest_delay;   ///< From a router to a station.
    Time report = longest_delay;   ///< From a station to a router.
    Time routers = longest_delay;  ///< Between two routers.
};

ShortestDelays shortest_delays(const Network& network);

/// By link, the memories that each of its ends is expected to keep busy, times the seconds for which it does.
/// Events are in proportion to this.
std::vector<double> expected_link_loads(const Network& network);

}  // namespace herald::repeater
