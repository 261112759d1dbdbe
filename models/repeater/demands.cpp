#include "herald/models/repeater/demands.h"

#include <algorithm>

#include "herald/kernel/random.h"
#include "herald/models/repeater/routing.h"

namespace herald::repeater {
namespace {

/// Routing this many of a source's possible requests shows where its traffic goes.
constexpr std::size_t samples = 1024;

void add_random_load(const Network& network, const RandomRequests& source, std::vector<double>& loads) {
    const double memories = (source.memories.low + source.memories.high) / 2.0;
    const auto routers = source.routers.size();
    const double load = memories * network.stop_time->seconds() * static_cast<double>(routers) / samples;
    Routing routing(network);
    Random random;
    for (std::size_t sample = 0; sample < samples; ++sample) {
        const std::size_t from = random.below(routers);
        const std::size_t to = (from + 1 + random.below(routers - 1)) % routers;
        for (const std::uint32_t link : routing.shortest_path(source.routers[from], source.routers[to]).links) {
            loads[link] += load;
        }
    }
}

}  // namespace

ShortestDelays shortest_delays(const Network& network) {
    ShortestDelays shortest;
    shortest.routers = network.classical.shortest().value_or(longest_delay);
    for (const LinkSpec& link : network.links) {
        for (const Arm& arm : link.arms) {
            shortest.photon = std::min(shortest.photon, arm.photon_delay);
            shortest.report = std::min(shortest.report, arm.report_delay);
        }
    }
    return shortest;
}

std::vector<double> expected_link_loads(const Network& network) {
    std::vector<double> loads(network.links.size());
    for (const FixedRequest& request : network.requests) {
        const Time end = std::min(request.end_time, network.stop_time.value_or(latest_time));
        const double load = request.memories * std::max(0.0, (end - request.start_time).seconds());
        for (const std::uint32_t link : request.path.links) loads[link] += load;
    }
    for (const RandomRequests& source : network.random_requests) add_random_load(network, source, loads);
    return loads;
}

}  // namespace herald::repeater
