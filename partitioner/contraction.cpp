#include "herald/partitioner/contraction.h"

#include <algorithm>
#include <iterator>
#include <utility>

#include "herald/partitioner/graph.h"

namespace herald::partitioner {
namespace {

/// The edge that a station would become, between the heads of its neighbours' clusters.
struct Span {
    Edge edge;
    std::uint32_t neighbours = 0;  ///< Counted up to 3.

    void add(std::uint32_t head, const Edge& arm) {
        if (neighbours == 0) {
            edge.a = edge.b = head;
            neighbours = 1;
        } else if (head != edge.a && head != edge.b) {
            edge.b = head;
            neighbours = std::min(neighbours + 1, 3U);
        }
        // Of the two arms, one is cut.
        edge.weight += arm.weight / 2;
        edge.window = std::min(edge.window, arm.window);
    }

    [[nodiscard]] bool folds() const { return neighbours == 1 || neighbours == 2; }
};

}  // namespace

Contraction::Contraction(const Graph& whole, std::uint32_t first_station, double window)
    : contracted_(whole.weights.size()) {
    DisjointSets clusters(contracted_.size());
    for (const Edge& edge : whole.edges) {
        if (edge.window < window) clusters.join(clusters.head(edge.a), clusters.head(edge.b));
    }
    std::vector<Span> spans(contracted_.size() - first_station);
    for (const Edge& edge : whole.edges) {
        const auto [other, station] = std::minmax(edge.a, edge.b);
        if (clusters.head(station) >= first_station) spans[station - first_station].add(clusters.head(other), edge);
    }
    const auto folds = [&](std::uint32_t node) { return node >= first_station && spans[node - first_station].folds(); };

    for (std::uint32_t node = 0; node < contracted_.size(); ++node) {
        const double weight = whole.weights[node];
        if (folds(node)) {
            Edge& edge = graph_.edges.emplace_back(spans[node - first_station].edge);
            for (std::uint32_t* end : {&edge.a, &edge.b}) graph_.weights[*end = contracted_[*end]] += weight / 2;
            stations_.push_back({node, {edge.a, edge.b}, weight});
            contracted_[node] = edge.a;
        } else if (clusters.head(node) == node) {
            contracted_[node] = static_cast<std::uint32_t>(graph_.weights.size());
            graph_.weights.push_back(weight);
        } else {
            graph_.weights[contracted_[node] = contracted_[clusters.head(node)]] += weight;
        }
    }
    for (const Edge& edge : whole.edges) {
        if (folds(std::max(edge.a, edge.b))) continue;
        graph_.edges.push_back({contracted_[edge.a], contracted_[edge.b], edge.weight, edge.window});
    }
    merge_parallel_edges();
}

void Contraction::merge_parallel_edges() {
    std::vector<Edge> edges = std::exchange(graph_.edges, {});
    for (Edge& edge : edges) {
        if (edge.a > edge.b) std::swap(edge.a, edge.b);
    }
    // Stable, so that the weights add up in the same order under any library.
    std::ranges::stable_sort(edges, {}, [](const Edge& edge) { return std::uint64_t{edge.a} << 32U | edge.b; });
    for (const Edge& edge : edges) {
        if (edge.a == edge.b) continue;
        if (graph_.edges.empty() || graph_.edges.back().a != edge.a || graph_.edges.back().b != edge.b) {
            graph_.edges.push_back(edge);
        } else {
            graph_.edges.back().weight += edge.weight;
            graph_.edges.back().window = std::min(graph_.edges.back().window, edge.window);
        }
    }
}

Assignment Contraction::expand(const Assignment& contracted, std::uint32_t parts) const {
    Assignment whole;
    whole.reserve(contracted_.size());
    for (const std::uint32_t node : contracted_) whole.push_back(contracted[node]);

    std::vector<Station> cut;
    std::ranges::copy_if(stations_, std::back_inserter(cut), [&](const Station& station) {
        return contracted[station.ends[0]] != contracted[station.ends[1]];
    });
    std::ranges::stable_sort(cut, std::greater{}, &Station::weight);

    // In the first pass, a station whose turn has not come still weighs half on each side.
    std::vector<double> loads = part_sums(graph_.weights, contracted, parts);
    for (int pass = 0; pass < 8; ++pass) {
        for (const Station& station : cut) {
            const std::array<std::uint32_t, 2> sides{contracted[station.ends[0]], contracted[station.ends[1]]};
            std::uint32_t& part = whole[station.node];
            for (const std::uint32_t side : sides) loads[pass == 0 ? side : part] -= station.weight / 2;
            part = loads[sides[1]] < loads[sides[0]] ? sides[1] : sides[0];
            loads[part] += station.weight;
        }
    }
    return whole;
}

}  // namespace herald::partitioner
