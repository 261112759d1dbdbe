#include "herald/partitioner/place.h"

#include <algorithm>
#include <iterator>
#include <numeric>
#include <tuple>

#include "herald/partitioner/contraction.h"
#include "herald/partitioner/graph.h"
#include "herald/partitioner/partition.h"

namespace herald::partitioner {
namespace {

/// With this, at a coefficient of variation of 2%, a point more of it is as bad as 1.2 points more of cut traffic.
constexpr double stiffness = 30;

/// Estimates can be wrong, so a node or an edge that is expected to be idle still counts for something.
Graph with_floors(Graph graph) {
    const auto raise = [](auto& items, double share, const auto& weight_of) {
        double mean = 0;
        for (auto& item : items) mean += weight_of(item) / static_cast<double>(items.size());
        for (auto& item : items) weight_of(item) = mean > 0 ? weight_of(item) / mean + share : 1;
    };
    raise(graph.weights, 0.01, [](double& weight) -> double& { return weight; });
    raise(graph.edges, 2, [](Edge& edge) -> double& { return edge.weight; });
    return graph;
}

/// The best of as many tries as the size of the graph allows.
Assignment refined_metis(const Graph& contracted, std::uint32_t parts) {
    const Graph graph = with_floors(contracted);
    const auto tries = std::clamp<std::size_t>(40'000 / (graph.weights.size() + graph.edges.size() + 1), 1,
                                               std::min<std::size_t>(parts, 8));
    Assignment best;
    double least = 0;
    for (std::size_t number = 0; number < tries; ++number) {
        const MetisOptions options{number % 2 == 0 ? 0.02 : 0.1, static_cast<int>(number) + 1};
        BalancedCut energy(graph, stiffness, metis(graph, parts, options), parts);
        const Schedule schedule{
            .steps_per_node = std::min<std::uint64_t>(4 * parts + 20, 100), .start_temperature = 0.2, .seed = number};
        Assignment refined = anneal(energy, schedule);
        const double value = BalancedCut(graph, stiffness, refined, parts).value();
        if (number == 0 || value < least) std::tie(best, least) = std::pair(std::move(refined), value);
    }
    return best;
}

/// A window, and what keeping whole all edges that have less would lead to.
struct Prospect {
    double window = 0;
    double heaviest_cluster = 0;
};

/// For each window that leaves a cluster for every part, in rising order.
std::vector<Prospect> prospects(const Network& network, std::uint32_t parts) {
    const double longest = network.barriers.longest_window;
    std::vector<Edge> edges;
    std::ranges::copy_if(network.graph.edges, std::back_inserter(edges),
                         [&](const Edge& edge) { return edge.window < longest; });
    std::ranges::stable_sort(edges, {}, &Edge::window);

    DisjointSets clusters(network.graph.weights.size());
    std::vector<double> weights = network.graph.weights;
    std::uint32_t left = network.first_station;
    double heaviest = weights.empty() ? 0 : std::ranges::max(weights);
    std::vector<Prospect> all;
    for (const Edge& edge : edges) {
        if (all.empty() || all.back().window < edge.window) all.push_back({edge.window, heaviest});
        const std::uint32_t a = clusters.head(edge.a);
        const std::uint32_t b = clusters.head(edge.b);
        if (a == b) continue;
        if (std::max(a, b) < network.first_station && --left < parts) return all;
        heaviest = std::max(heaviest, weights[clusters.join(a, b)] = weights[a] + weights[b]);
    }
    all.push_back({longest, heaviest});
    return all;
}

/// The shortest; the best that leaves small clusters, which are easy to balance; and the best if all goes well.
/// One that promises less than 1% over the one before is left out.
std::vector<double> windows_to_try(const Network& network, std::uint32_t parts) {
    const double mean = std::accumulate(network.graph.weights.begin(), network.graph.weights.end(), 0.0) / parts;
    const auto hope = [&](const Prospect& prospect) {
        return std::max(mean, prospect.heaviest_cluster) + network.barriers.cost / prospect.window;
    };
    const std::vector<Prospect> all = prospects(network, parts);
    std::vector<double> windows{all.front().window};
    double to_beat = hope(all.front());
    for (const double most : {std::max(mean / 4, all.front().heaviest_cluster), mean * parts * 2}) {
        const Prospect* best = &all.front();
        for (const Prospect& prospect : all) {
            if (prospect.heaviest_cluster <= most && hope(prospect) < hope(*best)) best = &prospect;
        }
        if (hope(*best) >= 0.99 * to_beat) continue;
        windows.push_back(best->window);
        to_beat = hope(*best);
    }
    return windows;
}

/// Keeps the quickest of the assignments that it is shown.
class Quickest {
  public:
    Quickest(const Network& network, std::uint32_t parts) : network_(network), parts_(parts) {}

    void consider(Assignment assignment) {
        const double time = running_time(network_.graph, network_.barriers, assignment, parts_);
        if (best_.empty() || time < time_) std::tie(best_, time_) = std::pair(std::move(assignment), time);
    }

    Assignment take() { return std::move(best_); }

  private:
    const Network& network_;
    std::uint32_t parts_;
    Assignment best_;
    double time_ = 0;
};

}  // namespace

Assignment place(const Network& network, std::uint32_t parts) {
    Quickest quickest(network, parts);
    for (const double window : windows_to_try(network, parts)) {
        const Contraction contraction(network.graph, network.first_station, window);
        quickest.consider(contraction.expand(refined_metis(contraction.graph(), parts), parts));
    }
    return quickest.take();
}

Assignment place_for_time(const Network& network, std::uint32_t parts, std::uint64_t seed) {
    Quickest quickest(network, parts);
    for (const double window : windows_to_try(network, parts)) {
        const Contraction contraction(network.graph, network.first_station, window);
        const Assignment start = refined_metis(contraction.graph(), parts);
        quickest.consider(contraction.expand(start, parts));
        // A small graph has time for a second, longer annealing, which is hot enough to forget its start.
        std::vector<Schedule> schedules{{Schedule::Step::either, 1000, 0.2, seed}};
        if (start.size() <= 256) schedules.push_back({Schedule::Step::either, 4000, 2, seed});
        for (const Schedule& schedule : schedules) {
            RunningTime energy(contraction.graph(), network.barriers, 0.25, start, parts);
            quickest.consider(contraction.expand(anneal(energy, schedule), parts));
        }
    }
    return quickest.take();
}

Assignment place_for_routes(const Network& network, const std::vector<Route>& routes, std::uint32_t parts,
                            std::uint64_t seed) {
    const Contraction contraction(network.graph, network.first_station, 0);
    CutRoutes energy(routes, block(contraction.graph(), parts), parts);
    return contraction.expand(anneal(energy, {.step = Schedule::Step::swap, .start_temperature = 0.6, .seed = seed}),
                              parts);
}

Assignment place_for_spread(const Network& network, std::vector<double> weights, std::uint32_t parts,
                            std::uint64_t seed) {
    const Contraction contraction(network.graph, network.first_station, 0);
    weights.resize(contraction.graph().weights.size());
    Spread energy(std::move(weights), block(contraction.graph(), parts), parts);
    return contraction.expand(anneal(energy, {.step = Schedule::Step::swap, .start_temperature = 0.1, .seed = seed}),
                              parts);
}

}  // namespace herald::partitioner
