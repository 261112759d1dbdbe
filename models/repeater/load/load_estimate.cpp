#include "herald/models/repeater/load/load_estimate.h"

#include <algorithm>
#include <numeric>

#include "herald/models/repeater/load/expected_requests.h"

namespace herald::repeater {
namespace {

/// By router, the most memories that the served fixed requests hold at one time.
std::vector<double> peak_memories(const Network& network, const std::vector<bool>& served) {
    struct Change {
        Time time;
        bool starts;
        std::uint32_t request;
    };
    std::vector<Change> changes;
    for (std::uint32_t index = 0; index < served.size(); ++index) {
        if (!served[index]) continue;
        changes.push_back({network.requests[index].start_time, true, index});
        changes.push_back({network.requests[index].end_time, false, index});
    }
    std::ranges::sort(changes, {}, [](const Change& change) { return std::pair(change.time.ps, change.starts); });

    std::vector<double> held(network.routers.size());
    std::vector<double> peaks(held.size());
    for (const Change& change : changes) {
        const FixedRequest& request = network.requests[change.request];
        for (const std::uint32_t link : request.path.links) {
            for (const Arm& arm : network.links[link].arms) {
                const std::uint32_t router = index_of(arm.router);
                held[router] += (change.starts ? 1.0 : -1.0) * request.memories;
                peaks[router] = std::max(peaks[router], held[router]);
            }
        }
    }
    return peaks;
}

void add_fixed_requests(const Network& network, ExpectedEvents& events, LoadEstimate& estimate) {
    const std::vector<bool> served = served_requests(network);
    estimate.memories = peak_memories(network, served);
    for (std::size_t index = 0; index < served.size(); ++index) {
        if (!served[index]) continue;
        const FixedRequest& request = network.requests[index];
        const Time end = std::min(request.end_time, network.stop_time.value_or(never));
        events.add(request.path, request.memories, (end - request.start_time).seconds());
        estimate.flows.push_back(request.path.routers);
    }
}

void add_random_requests(const Network& network, const RandomRequests& source, ExpectedEvents& events,
                         LoadEstimate& estimate) {
    const double seconds = (network.stop_time.value() - source.lead_time.low).seconds();
    if (seconds <= 0) return;
    const auto add = [&](const Path& path, double memories, double requests) {
        events.add(path, memories, requests * seconds);
        for (const std::uint32_t link : path.links) {
            for (const Arm& arm : network.links[link].arms)
                estimate.memories[index_of(arm.router)] += memories * requests;
        }
    };
    std::vector<bool> missed(network.routers.size());
    for (const NodeId router : source.routers) missed[index_of(router)] = true;
    for (const SampledRoute& route : sample_routes(network, source)) {
        add(route.path, route.memories, route.requests);
        const std::uint32_t initiator = index_of(route.path.routers.front());
        if (missed[initiator]) estimate.flows.push_back(route.path.routers);
        missed[initiator] = false;
    }
    // A router that the sample has passed over still makes requests, and so keeps at least one link busy.
    for (std::uint32_t link = 0; link < network.links.size(); ++link) {
        const auto [a, b] = std::pair(network.links[link].arms[0].router, network.links[link].arms[1].router);
        const std::uint32_t most =
            std::min({source.memories.high, network.router(a).memories, network.router(b).memories});
        if ((!missed[index_of(a)] && !missed[index_of(b)]) || most < source.memories.low) continue;
        add({{a, b}, {link}}, (source.memories.low + most) / 2.0, served_share(source));
        missed[index_of(a)] = missed[index_of(b)] = false;
    }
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
void find_busy_span(const Network& network, Topology& topology) {
    topology.busy_from = network.random_requests.empty() ? never : Time{0};
    topology.busy_until = network.random_requests.empty() ? Time{0} : never;
    for (const FixedRequest& request : network.requests) {
        topology.busy_from = std::min(topology.busy_from, request.start_time);
        topology.busy_until = std::max(topology.busy_until, request.end_time);
    }
    topology.busy_until = std::min(topology.busy_until, network.stop_time.value_or(never));
}

}  // namespace

Topology topology_of(const Network& network) {
    Topology topology;
    topology.nodes.reserve(network.node_count());
    for (std::uint32_t node = 0; node < network.node_count(); ++node) {
        const NodeInfo& spec = network.node(NodeId{node});
        topology.nodes.push_back({spec.name, spec.seed, spec.group, node >= network.routers.size()});
    }
    for (std::uint32_t link = 0; link < network.links.size(); ++link) {
        for_each_channel(network, link, [&](const Channel& channel) { topology.channels.push_back(channel); });
    }
    const ClassicalChannels::Quickest quickest = network.classical.quickest(2 * network.links.size());
    for (const ClassicalChannel& channel : quickest.channels) {
        topology.channels.push_back({channel.from, channel.to, channel.delay});
    }
    topology.other_delay = quickest.other_delay;
    topology.stop_time = network.stop_time;
    find_busy_span(network, topology);
    return topology;
}

LoadEstimate load_estimate_of(const Network& network) {
    LoadEstimate estimate;
    ExpectedEvents events(network);
    add_fixed_requests(network, events, estimate);
    for (const RandomRequests& source : network.random_requests) add_random_requests(network, source, events, estimate);
    for (std::size_t router = 0; router < network.routers.size(); ++router) {
        estimate.memories[router] = std::min<double>(estimate.memories[router], network.routers[router].memories);
    }
    estimate.memories.resize(network.node_count());

    Topology span;
    find_busy_span(network, span);
    const double per_second = 1 / std::max(span.busy_until - span.busy_from, picosecond).seconds();
    for (const double count : events.by_router) estimate.load.push_back(count * per_second);
    for (std::uint32_t link = 0; link < network.links.size(); ++link) {
        const ExpectedEvents::LinkEvents& counts = events.by_link[link];
        estimate.load.push_back(2 * counts.rounds * per_second);
        for_each_channel(network, link, [&](const Channel& channel) {
            const bool at_station = std::max(index_of(channel.from), index_of(channel.to)) >= network.routers.size();
            estimate.traffic.push_back((at_station ? counts.rounds : counts.messages / 2) * per_second);
        });
    }
    estimate.traffic.resize(estimate.traffic.size() +
                            network.classical.quickest(2 * network.links.size()).channels.size());
    estimate.work_rate = seconds_of_event * std::accumulate(estimate.load.begin(), estimate.load.end(), 0.0);
    return estimate;
}

}  // namespace herald::repeater
