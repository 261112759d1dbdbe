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

/// By link, the memories that each of its ends is expected to keep busy, times the seconds for which it does.
/// Events are in proportion to this.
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

/// Calls `visit` with each channel of a link.
template <class Visit>
void for_each_channel(const Network& network, std::uint32_t link, const Visit& visit) {
    const std::array<Arm, 2>& arms = network.links[link].arms;
    for (std::size_t side = 0; side < 2; ++side) {
        const Arm& arm = arms[side];
        const NodeId peer = arms[1 - side].router;
        visit(Channel{arm.router, network.station(link), arm.photon_delay, true});
        visit(Channel{network.station(link), arm.router, arm.report_delay});
        if (const auto delay = network.classical.delay(arm.router, peer)) visit(Channel{arm.router, peer, *delay});
    }
}

/// Requests cost next to nothing before they start.
void find_busy_span(const Network& network, Outline& outline) {
    outline.busy_from = network.random_requests.empty() ? never : Time{0};
    outline.busy_until = network.random_requests.empty() ? Time{0} : never;
    for (const FixedRequest& request : network.requests) {
        outline.busy_from = std::min(outline.busy_from, request.start_time);
        outline.busy_until = std::max(outline.busy_until, request.end_time);
    }
    outline.busy_until = std::min(outline.busy_until, network.stop_time.value_or(never));
}

}  // namespace

Outline outline_of(const Network& network) {
    Outline outline;
    outline.nodes.reserve(network.node_count());
    for (std::uint32_t node = 0; node < network.node_count(); ++node) {
        const NodeSpec& spec = network.node(NodeId{node});
        outline.nodes.push_back({spec.name, spec.seed, spec.group, node >= network.routers.size()});
    }
    for (std::uint32_t link = 0; link < network.links.size(); ++link) {
        for_each_channel(network, link, [&](const Channel& channel) { outline.channels.push_back(channel); });
    }
    const ClassicalChannels::Quickest quickest = network.classical.quickest(2 * network.links.size());
    for (const ClassicalChannel& channel : quickest.channels) {
        outline.channels.push_back({channel.from, channel.to, channel.delay});
    }
    outline.other_delay = quickest.other_delay;
    outline.stop_time = network.stop_time;
    find_busy_span(network, outline);
    return outline;
}

Demand demand_of(const Network& network) {
    Demand demand{std::vector<double>(network.node_count()), {}, std::vector<double>(network.node_count()), {}};
    const std::vector<double> loads = expected_link_loads(network);
    for (std::uint32_t link = 0; link < loads.size(); ++link) {
        for_each_channel(network, link, [&](const Channel& channel) {
            demand.traffic.push_back(loads[link]);
            demand.load[index_of(channel.to)] += loads[link];
        });
    }
    demand.traffic.resize(demand.traffic.size() + network.classical.quickest(2 * network.links.size()).channels.size());
    for (const FixedRequest& request : network.requests) {
        demand.flows.push_back(request.path.routers);
        for (const std::uint32_t link : request.path.links) {
            for (const Arm& arm : network.links[link].arms) demand.memories[index_of(arm.router)] += request.memories;
        }
    }
    return demand;
}

}  // namespace herald::repeater
