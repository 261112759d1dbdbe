#include "herald/partitioner/integer_graph.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>

namespace herald::partitioner {
namespace {

/// Scaled weights add up to about this, and there are at most this many, so every sum stays far below 2^31.
constexpr std::size_t weight_budget = std::size_t{1} << 27U;

/// Whole numbers of at least 1, in nearly the proportions of `weights`.
std::vector<idx_t> scale(const std::vector<double>& weights) {
    if (weights.size() > weight_budget) throw std::invalid_argument("the graph is too large to partition");
    double largest = 0;
    for (const double weight : weights) {
        if (!std::isfinite(weight) || weight < 0) throw std::invalid_argument("a weight is negative or not finite");
        largest = std::max(largest, weight);
    }
    std::vector<idx_t> scaled(weights.size(), 1);
    if (largest == 0) return scaled;

    double total = 0;
    for (const double weight : weights) total += weight / largest;
    for (std::size_t i = 0; i < weights.size(); ++i) {
        scaled[i] = std::max<idx_t>(1, static_cast<idx_t>(weights[i] / largest / total * weight_budget));
    }
    return scaled;
}

struct Arc {
    std::uint32_t from;
    std::uint32_t to;
    idx_t traffic;
};

/// Both directions of each edge that is no loop, sorted by their ends.
std::vector<Arc> sorted_arcs(const Graph& graph) {
    std::vector<double> weights;
    weights.reserve(graph.edges.size());
    for (const Edge& edge : graph.edges) {
        if (std::max(edge.a, edge.b) >= graph.weights.size()) throw std::invalid_argument("an edge ends at no node");
        weights.push_back(edge.a == edge.b ? 0 : edge.weight);
    }
    const std::vector<idx_t> traffic = scale(weights);

    std::vector<Arc> arcs;
    arcs.reserve(2 * graph.edges.size());
    for (std::size_t i = 0; i < graph.edges.size(); ++i) {
        const Edge& edge = graph.edges[i];
        if (edge.a == edge.b) continue;
        arcs.push_back({edge.a, edge.b, traffic[i]});
        arcs.push_back({edge.b, edge.a, traffic[i]});
    }
    std::sort(arcs.begin(), arcs.end(),
              [](const Arc& x, const Arc& y) { return x.from != y.from ? x.from < y.from : x.to < y.to; });
    return arcs;
}

}  // namespace

IntegerGraph to_integers(const Graph& graph) {
    IntegerGraph result;
    result.weights = scale(graph.weights);
    result.origins.resize(result.size());
    std::iota(result.origins.begin(), result.origins.end(), 0);

    result.first.resize(result.size() + 1);
    const std::vector<Arc> arcs = sorted_arcs(graph);
    for (std::size_t i = 0; i < arcs.size(); ++i) {
        if (i > 0 && arcs[i].from == arcs[i - 1].from && arcs[i].to == arcs[i - 1].to) {
            result.traffic.back() += arcs[i].traffic;
            continue;
        }
        ++result.first[arcs[i].from + 1];
        result.neighbours.push_back(static_cast<idx_t>(arcs[i].to));
        result.traffic.push_back(arcs[i].traffic);
    }
    std::partial_sum(result.first.begin(), result.first.end(), result.first.begin());
    return result;
}

IntegerGraph subgraph(const IntegerGraph& graph, const std::vector<idx_t>& sides, idx_t side) {
    std::vector<idx_t> new_index(graph.size());
    idx_t kept = 0;
    for (std::size_t node = 0; node < graph.size(); ++node) {
        if (sides[node] == side) new_index[node] = kept++;
    }

    IntegerGraph result;
    for (std::size_t node = 0; node < graph.size(); ++node) {
        if (sides[node] != side) continue;
        result.origins.push_back(graph.origins[node]);
        result.weights.push_back(graph.weights[node]);
        for (idx_t arc = graph.first[node]; arc < graph.first[node + 1]; ++arc) {
            if (sides[graph.neighbours[arc]] != side) continue;
            result.neighbours.push_back(new_index[graph.neighbours[arc]]);
            result.traffic.push_back(graph.traffic[arc]);
        }
        result.first.push_back(static_cast<idx_t>(result.neighbours.size()));
    }
    return result;
}

}  // namespace herald::partitioner
