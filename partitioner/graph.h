#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <numeric>
#include <span>
#include <vector>

namespace herald::partitioner {

/// The traffic between nodes `a` and `b`, in both directions. Parallel edges add up, and loops count for nothing.
struct Edge {
    std::uint32_t a = 0;
    std::uint32_t b = 0;
    double weight = 0;
    /// The longest that parts can go without a barrier if the edge is cut. It must be above 0.
    double window = std::numeric_limits<double>::infinity();
};

/// The work of each node, and the traffic between them. Weights are finite and not negative, on any scale.
struct Graph {
    std::vector<double> weights;
    std::vector<Edge> edges;
};

/// The part of each node. Parts may be empty.
using Assignment = std::vector<std::uint32_t>;

/// Returns, for each part, the sum of its nodes' `weights`.
inline std::vector<double> part_sums(const std::vector<double>& weights, const Assignment& assignment,
                                     std::uint32_t parts) {
    std::vector<double> sums(parts);
    for (std::size_t node = 0; node < weights.size(); ++node) sums[assignment[node]] += weights[node];
    return sums;
}

/// Lists the edges at each node of a graph, and leaves out loops.
class Adjacency {
  public:
    /// An edge as one of its two nodes sees it.
    struct Arc {
        std::uint32_t to = 0;
        std::uint32_t edge = 0;  ///< An index into the edges that were given.
    };

    Adjacency(std::size_t nodes, std::span<const Edge> edges) : first_(nodes + 1) {
        for (const Edge& edge : edges) {
            if (edge.a == edge.b) continue;
            ++first_[edge.a];
            ++first_[edge.b];
        }
        std::partial_sum(first_.begin(), first_.end(), first_.begin());
        arcs_.resize(first_.back());
        for (std::uint32_t index = 0; index < edges.size(); ++index) {
            const Edge& edge = edges[index];
            if (edge.a == edge.b) continue;
            arcs_[--first_[edge.a]] = {edge.b, index};
            arcs_[--first_[edge.b]] = {edge.a, index};
        }
    }

    [[nodiscard]] std::span<const Arc> operator[](std::uint32_t node) const {
        return std::span(arcs_).subspan(first_[node], first_[node + 1] - first_[node]);
    }
    /// Returns the number of arcs, which is two for each edge that is not a loop.
    [[nodiscard]] std::size_t arcs() const { return arcs_.size(); }

  private:
    std::vector<std::size_t> first_;
    std::vector<Arc> arcs_;
};

/// A union-find structure over nodes that must stay together. The lowest node of a set is its head.
class DisjointSets {
  public:
    explicit DisjointSets(std::size_t nodes) : parent_(nodes) { std::iota(parent_.begin(), parent_.end(), 0); }

    /// Returns the head of the set that holds `node`.
    std::uint32_t head(std::uint32_t node) {
        while (parent_[node] != node) node = parent_[node] = parent_[parent_[node]];
        return node;
    }

    /// Joins the sets of two heads, and returns the head of the union.
    std::uint32_t join(std::uint32_t a, std::uint32_t b) { return parent_[std::max(a, b)] = std::min(a, b); }

  private:
    std::vector<std::uint32_t> parent_;
};

}  // namespace herald::partitioner
