#include "herald/partitioner/energies.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace herald::partitioner {
namespace {

std::vector<Edge> hops_of(const std::vector<Route>& routes) {
    std::vector<Edge> hops;
    for (const Route& route : routes) {
        for (std::size_t next = 1; next < route.size(); ++next) hops.push_back({route[next - 1], route[next]});
    }
    return hops;
}

double sum_of(const std::vector<double>& numbers) { return std::accumulate(numbers.begin(), numbers.end(), 0.0); }

std::vector<double> different_windows(const Graph& graph, double longest) {
    std::vector<double> windows{longest};
    for (const Edge& edge : graph.edges) {
        if (edge.window < longest) windows.push_back(edge.window);
    }
    std::ranges::sort(windows);
    windows.erase(std::unique(windows.begin(), windows.end()), windows.end());
    return windows;
}

}  // namespace

CutRoutes::CutRoutes(const std::vector<Route>& routes, Assignment start, std::uint32_t parts)
    : Energy(std::move(start), parts, hops_of(routes)), cut_hops_(routes.size()) {
    for (std::uint32_t index = 0; index < routes.size(); ++index) {
        const Route& route = routes[index];
        for (std::size_t next = 1; next < route.size(); ++next) {
            route_of_.push_back(index);
            if (is_cut({route[next - 1], route[next]})) count(static_cast<std::uint32_t>(route_of_.size() - 1), 1);
        }
    }
}

void CutRoutes::moved(std::uint32_t node, std::uint32_t from, std::uint32_t to) {
    for_each_change(node, from, to, [this](std::uint32_t hop, int change) { count(hop, change); });
}

void CutRoutes::count(std::uint32_t hop, int change) {
    std::int32_t& cut = cut_hops_[route_of_[hop]];
    cut_routes_ += static_cast<int>(cut + change > 0) - static_cast<int>(cut > 0);
    cut += change;
}

PartLoads::PartLoads(std::vector<double> weights, const Assignment& assignment, std::uint32_t parts)
    : weights_(std::move(weights)) {
    const double total = sum_of(weights_);
    for (double& weight : weights_) weight = total > 0 ? weight / total * parts : 0;
    loads_ = part_sums(weights_, assignment, parts);
    for (const double load : loads_) squares_ += total > 0 ? (load - 1) * (load - 1) : 0;
}

void PartLoads::move(std::uint32_t node, std::uint32_t from, std::uint32_t to) {
    const double weight = weights_[node];
    squares_ += 2 * weight * (loads_[to] - loads_[from] + weight);
    loads_[from] -= weight;
    loads_[to] += weight;
}

double PartLoads::variance() const { return std::max(0.0, squares_) / static_cast<double>(loads_.size()); }

Spread::Spread(std::vector<double> weights, Assignment start, std::uint32_t parts)
    : Energy(std::move(start), parts, {}), loads_(std::move(weights), assignment(), parts) {}

double Spread::value() const { return std::sqrt(loads_.variance()); }

BalancedCut::BalancedCut(const Graph& graph, double stiffness, Assignment start, std::uint32_t parts)
    : Energy(std::move(start), parts, graph.edges), loads_(graph.weights, assignment(), parts), stiffness_(stiffness) {
    for (const Edge& edge : graph.edges) shares_.push_back(edge.a == edge.b ? 0 : edge.weight);
    const double total = sum_of(shares_);
    for (std::size_t edge = 0; edge < shares_.size() && total > 0; ++edge) {
        shares_[edge] /= total;
        if (is_cut(graph.edges[edge])) cut_ += shares_[edge];
    }
}

void BalancedCut::moved(std::uint32_t node, std::uint32_t from, std::uint32_t to) {
    loads_.move(node, from, to);
    for_each_change(node, from, to, [this](std::uint32_t edge, int change) { cut_ += change * shares_[edge]; });
}

double running_time(const Graph& graph, const Barriers& barriers, const Assignment& assignment, std::uint32_t parts) {
    double time = std::ranges::max(part_sums(graph.weights, assignment, parts));
    double window = barriers.longest_window;
    for (const Edge& edge : graph.edges) {
        if (assignment[edge.a] == assignment[edge.b]) continue;
        time += edge.weight;
        window = std::min(window, edge.window);
    }
    return time + barriers.cost / window;
}

void RunningTime::MaxTree::set(std::size_t index, double number) {
    index += tree_.size() / 2;
    tree_[index] = number;
    for (; index > 1; index /= 2) tree_[index / 2] = std::max(tree_[index], tree_[index ^ 1U]);
}

RunningTime::RunningTime(const Graph& graph, const Barriers& barriers, double smoothing, Assignment start,
                         std::uint32_t parts)
    : Energy(std::move(start), parts, graph.edges),
      barriers_(barriers),
      smoothing_(smoothing),
      mean_load_(sum_of(graph.weights) / parts),
      loads_(graph.weights, assignment(), parts),
      heaviest_(parts),
      windows_(different_windows(graph, barriers.longest_window)),
      cut_edges_(windows_.size()),
      barrier_rate_(windows_.size()) {
    for (std::uint32_t part = 0; part < parts; ++part) heaviest_.set(part, loads_[part]);
    for (const Edge& edge : graph.edges) {
        const auto level = std::lower_bound(windows_.begin(), windows_.end() - 1, edge.window) - windows_.begin();
        edge_costs_.push_back({edge.weight, static_cast<std::uint32_t>(level)});
        if (is_cut(edge)) count(static_cast<std::uint32_t>(edge_costs_.size() - 1), 1);
    }
}

double RunningTime::value() const {
    return mean_load_ * (heaviest_.get() + smoothing_ * std::sqrt(loads_.variance())) + cut_ +
           barriers_.cost * std::max(barrier_rate_.get(), 1 / windows_.back());
}

void RunningTime::moved(std::uint32_t node, std::uint32_t from, std::uint32_t to) {
    loads_.move(node, from, to);
    for (const std::uint32_t part : {from, to}) heaviest_.set(part, loads_[part]);
    for_each_change(node, from, to, [this](std::uint32_t edge, int change) { count(edge, change); });
}

void RunningTime::count(std::uint32_t edge, int change) {
    const auto [weight, level] = edge_costs_[edge];
    cut_ += change * weight;
    const std::int32_t before = std::exchange(cut_edges_[level], cut_edges_[level] + change);
    if (before == 0 || before + change == 0) barrier_rate_.set(level, before == 0 ? 1 / windows_[level] : 0);
}

}  // namespace herald::partitioner
