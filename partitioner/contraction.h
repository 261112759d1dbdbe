#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "herald/partitioner/graph.h"

namespace herald::partitioner {

/// Contracts a graph, so that no partition of the result can cut an edge whose window is too short, or put a station
/// away from both of its neighbours.
class Contraction {
  public:
    /// The nodes from `first_station` on are stations, and no edge joins two of them. Edges with less than `window`
    /// are contracted. Then each station between two neighbours becomes an edge, and gives half its weight to each.
    /// If nothing is contracted, the nodes before `first_station` keep their numbers.
    Contraction(const Graph& whole, std::uint32_t first_station, double window);

    /// Returns the contracted graph, which has no loops and no parallel edges.
    [[nodiscard]] const Graph& graph() const { return graph_; }

    /// Turns an assignment of the contracted graph into one of the whole graph. A station on a cut edge goes to the
    /// side where it helps the balance.
    [[nodiscard]] Assignment expand(const Assignment& contracted, std::uint32_t parts) const;

  private:
    struct Station {
        std::uint32_t node = 0;               ///< In the whole graph.
        std::array<std::uint32_t, 2> ends{};  ///< In the contracted graph. They may be the same.
        double weight = 0;
    };

    void merge_parallel_edges();

    Graph graph_;
    std::vector<std::uint32_t> contracted_;  ///< By node of the whole graph. For one of `stations_`, its first end.
    std::vector<Station> stations_;
};

}  // namespace herald::partitioner
