#pragma once

#include <cstdint>
#include <vector>

namespace herald::partitioner {

/// The traffic between nodes `a` and `b`, in both directions. Parallel edges add up, and loops count for nothing.
struct Edge {
    std::uint32_t a = 0;
    std::uint32_t b = 0;
    double weight = 0;
};

/// The work of each node, and the traffic between them. Weights are finite and not negative, on any scale.
struct Graph {
    std::vector<double> weights;
    std::vector<Edge> edges;
};

/// The part of each node. Parts may be empty.
using Assignment = std::vector<std::uint32_t>;

// Each method gives the same answer for the same arguments, and throws `std::invalid_argument` for zero parts.

/// Parts of nearly equal weight with little traffic between them. Balance comes first: the heaviest part is within 1%
/// of the mean, or else moving any one of its nodes would make another part as heavy.
/// Also throws `std::invalid_argument` for a weight or an edge that breaks the rules above.
Assignment metis(const Graph& graph, std::uint32_t parts);

/// Runs of consecutive nodes, whose counts differ by at most one.
Assignment block(const Graph& graph, std::uint32_t parts);

/// Nodes dealt at random into parts whose counts differ by at most one.
Assignment random(const Graph& graph, std::uint32_t parts, std::uint64_t seed);

}  // namespace herald::partitioner
