#pragma once

#include <vector>

#include "herald/models/repeater/network/network.h"

/// Which requests will be served, as far as can be told without a run.
namespace herald::repeater {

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
