#pragma once

#include <cstdint>
#include <numeric>
#include <span>
#include <vector>

#include "herald/partitioner/graph.h"

namespace herald::partitioner {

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

}  // namespace herald::partitioner
