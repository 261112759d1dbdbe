#pragma once

#include <vector>

#include "herald/models/repeater/network/network.h"

/// Which requests will be served, as far as can be told without a run.
namespace herald::repeater {

/// On how many of the path's links the router at `position` is.
inline std::uint32_t links_at(const Path& path, std::size_t position) {
    return position == 0 || position == path.links.size() ? 1 : 2;
}

/// The time that a reservation takes along `path` and back. It stops adding soon after `latest_time`.
Time reservation_round_trip(const Network& network, const Path& path);

/// A fixed request, and the router that refuses it.
struct BlockedRequest {
    std::uint32_t request = 0;
    NodeId router{};
};

/// The fixed requests that will be refused only because others, which are refused too, hold memories at that moment.
/// Gives none if so many requests contend for one router that finding them would take long.
std::vector<BlockedRequest> blocked_requests(const Network& network);

/// For each fixed request, whether it will be approved and start before the run stops. The reservations are replayed
/// hop by hop, as in a run, but without the random requests.
std::vector<bool> served_requests(const Network& network);

/// One route of a sample, which stands for all the random requests like it.
struct SampledRoute {
    Path path;
    double memories = 0;  ///< Of one such request.
    double requests = 0;  ///< The mean number that are being served at once.
};

/// Routes of random requests, thinned to what the routers can hold. The initiators take turns. A large network gets
/// fewer routes than it has routers, since each takes a search.
std::vector<SampledRoute> sample_routes(const Network& network, const RandomRequests& source);

/// The share of its time for which a router's random requests would be served if none were refused.
double served_share(const RandomRequests& source);

}  // namespace herald::repeater
