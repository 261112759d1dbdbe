#include "herald/tools/driver/assignment.h"

#include <algorithm>

#include <fmt/core.h>

#include "herald/models/scenario/diagnostics.h"
#include "herald/partitioner/partition.h"

namespace herald {
namespace {

using partitioner::Assignment;

std::size_t without_stations(const Outline& outline) {
    return outline.nodes.size() - std::ranges::count(outline.nodes, true, &NodeOutline::station);
}

partitioner::Graph graph_without_stations(const Outline& outline, const Demand& demand) {
    const std::size_t size = without_stations(outline);
    partitioner::Graph graph{demand.load, {}};
    graph.weights.resize(size);
    for (std::size_t index = 0; index < outline.channels.size(); ++index) {
        const std::uint32_t a = index_of(outline.channels[index].from);
        const std::uint32_t b = index_of(outline.channels[index].to);
        if (a < size && b < size) graph.edges.push_back({a, b, demand.traffic[index]});
    }
    return graph;
}

/// Seats each station with a node that sends to it. Taking the first and the last in turn shares out those of cut
/// links.
Assignment with_stations(const Outline& outline, Assignment parts) {
    const std::size_t first_station = parts.size();
    parts.resize(outline.nodes.size());
    std::vector<bool> seated(parts.size());
    for (const Channel& channel : outline.channels) {
        const std::uint32_t station = index_of(channel.to);
        if (station < first_station || (seated[station] && (station - first_station) % 2 == 0)) continue;
        parts[station] = parts[index_of(channel.from)];
        seated[station] = true;
    }
    return parts;
}

Assignment from_groups(const Outline& outline, std::uint32_t workers, std::vector<std::string>& notes) {
    Assignment parts;
    for (const NodeOutline& node : std::span(outline.nodes).first(without_stations(outline))) {
        if (!node.group) {
            throw InputError(fmt::format("--partition file: router {} has no \"group\"; give every router one",
                                         in_quotes(node.name)));
        }
        parts.push_back(*node.group);
    }
    parts = with_stations(outline, std::move(parts));
    for (std::size_t node = 0; node < parts.size(); ++node)
        parts[node] = outline.nodes[node].group.value_or(parts[node]);
    if (std::ranges::any_of(parts, [&](std::uint32_t part) { return part >= workers; })) {
        notes.push_back(
            fmt::format("--partition file: the groups go beyond this run's {0} worker(s), so group g runs "
                        "on worker g mod {0}",
                        workers));
    }
    for (std::uint32_t& part : parts) part %= workers;
    return parts;
}

}  // namespace

Assignment assign_workers(const Model& model, const Outline& outline, const RunOptions& options, std::uint32_t workers,
                          std::vector<std::string>& notes) {
    if (!options.assignment.empty()) return options.assignment;
    const auto equal_nodes = [](std::size_t count) { return partitioner::Graph{std::vector<double>(count, 1), {}}; };
    if (options.partition == PartitionMethod::file) return from_groups(outline, workers, notes);
    if (workers == 1) return Assignment(outline.nodes.size());
    if (options.partition == PartitionMethod::random) {
        return partitioner::random(equal_nodes(outline.nodes.size()), workers, options.seed);
    }
    if (options.partition == PartitionMethod::block) {
        return with_stations(outline, partitioner::block(equal_nodes(without_stations(outline)), workers));
    }
    return with_stations(outline, partitioner::metis(graph_without_stations(outline, model.demand()), workers));
}

}  // namespace herald
