#pragma once

#include <cstdint>
#include <vector>

#include <metis.h>

#include "herald/partitioner/graph.h"

namespace herald::partitioner {

/// A graph as METIS takes it: adjacency lists without loops or parallel edges, and whole weights of at least 1 whose
/// sums fit 31 bits.
struct IntegerGraph {
    std::vector<std::uint32_t> origins;  ///< Each node's index in the `Graph` that it came from.
    std::vector<idx_t> weights;
    std::vector<idx_t> first{0};  ///< Where each node's part of the next two lists begins, and where the last ends.
    std::vector<idx_t> neighbours;
    std::vector<idx_t> traffic;

    [[nodiscard]] std::size_t size() const { return weights.size(); }
};

/// Scales and rounds the weights of `graph` for METIS. Throws `std::invalid_argument` if it breaks the rules of
/// `Graph`.
IntegerGraph to_integers(const Graph& graph);

/// Returns the nodes whose entry in `sides` is `side`, with the edges among them.
IntegerGraph subgraph(const IntegerGraph& graph, const std::vector<idx_t>& sides, idx_t side);

/// Moves nodes out of the heaviest part, those first that add the least to the cut, until it is within `slack` of the
/// mean or none of its nodes can go without making another part as heavy.
void rebalance(const IntegerGraph& graph, std::uint32_t parts, double slack, Assignment& assignment);

}  // namespace herald::partitioner
