#include "herald/tools/placement/placement_methods.h"

#include <algorithm>

#include <fmt/core.h>

#include "herald/partitioner/partition.h"
#include "herald/support/diagnostics.h"

namespace herald::placement {
namespace {

/// Places each station with a node that sends to it. Taking the first and the last in turn shares out those of cut
/// links.
Assignment with_stations(const Topology& topology, Assignment parts) {
    const std::size_t first = parts.size();
    parts.resize(topology.nodes.size());
    std::vector<bool> placed(parts.size());
    for (const Channel& channel : topology.channels) {
        const std::uint32_t station = index_of(channel.to);
        if (station < first || (placed[station] && (station - first) % 2 == 0)) continue;
        parts[station] = parts[index_of(channel.from)];
        placed[station] = true;
    }
    return parts;
}

Assignment from_groups(const Topology& topology, std::uint32_t workers, std::vector<std::string>& notes) {
    Assignment parts;
    for (const NodeInfo& node : std::span(topology.nodes).first(first_station(topology))) {
        if (!node.group) {
            throw InputError(fmt::format("--partition file: router {} has no \"group\"; give every router one",
                                         in_quotes(node.name)));
        }
        parts.push_back(*node.group);
    }
    parts = with_stations(topology, std::move(parts));
    for (std::size_t node = 0; node < parts.size(); ++node)
        parts[node] = topology.nodes[node].group.value_or(parts[node]);
    if (std::ranges::any_of(parts, [&](std::uint32_t part) { return part >= workers; })) {
        notes.push_back(
            fmt::format("--partition file: the groups go beyond this run's {0} worker(s), so group g runs "
                        "on worker g mod {0}",
                        workers));
    }
    for (std::uint32_t& part : parts) part %= workers;
    return parts;
}

partitioner::Graph equal_nodes(std::size_t count) { return {std::vector<double>(count, 1), {}}; }

/// A model without flows has its links for them.
std::vector<partitioner::Route> routes_of(const Topology& topology, const LoadEstimate& expected_load,
                                          std::vector<std::string>& notes) {
    std::vector<partitioner::Route> routes;
    for (const std::vector<NodeId>& flow : expected_load.flows) {
        partitioner::Route& route = routes.emplace_back();
        for (const NodeId node : flow) route.push_back(index_of(node));
    }
    if (!routes.empty()) return routes;
    notes.emplace_back("no flow is expected to run, so the method flows cuts as few links as it can");
    return links_of(topology);
}

const std::vector<double>& weights_to_spread(const LoadEstimate& expected_load, std::vector<std::string>& notes) {
    if (uses_memories(expected_load)) return expected_load.memories;
    notes.emplace_back("no memory is expected to be used, so the method memory balances the load");
    return expected_load.load;
}

/// Annealing can end above a good partition that it did not start from.
Assignment cheapest(const partitioner::Network& priced, const Assignment& by_default, std::uint32_t workers,
                    std::uint64_t seed) {
    return std::min(place_for_time(priced, workers, seed), by_default, [&](const Assignment& a, const Assignment& b) {
        return running_time(priced.graph, priced.barriers, a, workers) <
               running_time(priced.graph, priced.barriers, b, workers);
    });
}

}  // namespace

bool needs_load_estimate(PartitionMethod method) {
    return method != PartitionMethod::block && method != PartitionMethod::random && method != PartitionMethod::file;
}

bool needs_seed(PartitionMethod method) {
    return method != PartitionMethod::metis && method != PartitionMethod::block && method != PartitionMethod::file;
}

Assignment place_nodes(const Topology& topology, const LoadEstimate& expected_load, const CostModel& costs,
                       const PlacementOptions& options, std::uint32_t workers, std::vector<std::string>& notes) {
    if (workers == 1 && options.partition != PartitionMethod::file) return Assignment(topology.nodes.size());
    const auto network = [&] { return network_of(topology, expected_load, options, workers); };
    switch (options.partition) {
        case PartitionMethod::metis:
            break;
        case PartitionMethod::block:
            return with_stations(topology, partitioner::block(equal_nodes(first_station(topology)), workers));
        case PartitionMethod::random:
            return partitioner::random(equal_nodes(topology.nodes.size()), workers, options.seed);
        case PartitionMethod::file:
            return from_groups(topology, workers, notes);
        case PartitionMethod::flows:
            return place_for_routes(network(), routes_of(topology, expected_load, notes), workers, options.seed);
        case PartitionMethod::channels:
            return place_for_routes(network(), links_of(topology), workers, options.seed);
        case PartitionMethod::memory:
            return place_for_spread(network(), weights_to_spread(expected_load, notes), workers, options.seed);
        case PartitionMethod::cost:
            return cheapest(priced_network(topology, expected_load, costs, options, workers), place(network(), workers),
                            workers, options.seed);
    }
    return place(network(), workers);
}

}  // namespace herald::placement
