#include "herald/tools/driver/layout_plan.h"

#include <algorithm>

#include <fmt/core.h>

#include "herald/models/repeater/demands.h"
#include "herald/models/scenario/diagnostics.h"
#include "herald/partitioner/partition.h"

namespace herald {
namespace {

using partitioner::Assignment;
using repeater::Network;

/// The routers alone. Each bears half the load of each of its links, their stations included.
partitioner::Graph router_graph(const Network& network) {
    partitioner::Graph graph{std::vector<double>(network.routers.size()), {}};
    const std::vector<double> loads = repeater::expected_link_loads(network);
    for (std::size_t link = 0; link < loads.size(); ++link) {
        const std::uint32_t a = index_of(network.links[link].arms[0].router);
        const std::uint32_t b = index_of(network.links[link].arms[1].router);
        graph.weights[a] += loads[link];
        graph.weights[b] += loads[link];
        graph.edges.push_back({a, b, loads[link]});
    }
    return graph;
}

/// Seats each station with one of its routers. Taking the arms in turn shares out the stations of cut links.
Assignment with_stations(const Network& network, Assignment parts) {
    for (std::size_t link = 0; link < network.links.size(); ++link) {
        parts.push_back(parts[index_of(network.links[link].arms[link % 2].router)]);
    }
    return parts;
}

Assignment from_groups(const Network& network, std::uint32_t workers, std::vector<std::string>& notes) {
    Assignment parts;
    for (const repeater::RouterSpec& router : network.routers) {
        if (!router.group) {
            throw InputError(fmt::format("--partition file: router {} has no \"group\"; give every router one",
                                         in_quotes(router.name)));
        }
        parts.push_back(*router.group);
    }
    parts = with_stations(network, std::move(parts));
    for (std::uint32_t link = 0; link < network.links.size(); ++link) {
        if (const auto group = network.links[link].group) parts[index_of(network.station(link))] = *group;
    }
    if (std::ranges::any_of(parts, [&](std::uint32_t part) { return part >= workers; })) {
        notes.push_back(
            fmt::format("--partition file: the groups go beyond this run's {0} worker(s), so group g runs "
                        "on worker g mod {0}",
                        workers));
    }
    for (std::uint32_t& part : parts) part %= workers;
    return parts;
}

Assignment assign(const Network& network, const RunOptions& options, std::uint32_t workers,
                  std::vector<std::string>& notes) {
    const auto equal_nodes = [](std::size_t count) { return partitioner::Graph{std::vector<double>(count, 1), {}}; };
    if (options.partition == PartitionMethod::file) return from_groups(network, workers, notes);
    if (workers == 1) return Assignment(network.node_count());
    if (options.partition == PartitionMethod::random) {
        return partitioner::random(equal_nodes(network.node_count()), workers, options.seed);
    }
    if (options.partition == PartitionMethod::block) {
        return with_stations(network, partitioner::block(equal_nodes(network.routers.size()), workers));
    }
    return with_stations(network, partitioner::metis(router_graph(network), workers));
}

/// The lookahead counts every channel, cut or not, because each node runs its whole window on its own.
void choose_lookahead(const Network& network, LookaheadMode mode, LayoutPlan& plan) {
    const repeater::ShortestDelays shortest = repeater::shortest_delays(network);
    const Time quantum = std::min({shortest.photon, shortest.report, shortest.routers});
    const Time half_classical = std::min(Time{shortest.report.ps / 2}, shortest.routers);
    plan.stations_lag = mode != LookaheadMode::quantum && half_classical > quantum;
    plan.layout.lookahead = plan.stations_lag ? half_classical : quantum;
    if (mode == LookaheadMode::half_classical && !plan.stations_lag) {
        plan.notes.push_back(fmt::format(
            "--lookahead half-classical would give {} ps, which is no more than the {} ps of quantum; using quantum",
            half_classical.ps, quantum.ps));
    }
}

}  // namespace

LayoutPlan plan_layout(const Network& network, const RunOptions& options, std::uint32_t workers) {
    LayoutPlan plan;
    Layout& layout = plan.layout;
    layout.workers = workers;
    layout.stop_time = network.stop_time.value_or(latest_time + picosecond);
    choose_lookahead(network, options.lookahead, plan);

    const Assignment parts = assign(network, options, workers, plan.notes);
    for (std::uint32_t node = 0; node < parts.size(); ++node) {
        layout.names.push_back(printable(network.node(NodeId{node}).name));
        layout.seats.push_back({parts[node], plan.stations_lag && node >= network.routers.size()});
    }
    return plan;
}

}  // namespace herald
