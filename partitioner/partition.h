#pragma once

#include <cstdint>
#include <limits>
#include <vector>

namespace herald::partitioner {

/// The traffic between nodes `a` and `b`, in both directions. Parallel edges add up, and loops count for nothing.
struct Edge {
    std::uint32_t a = 0;
    std::uint32_t b = 0;
    double weight = 0;
    /// The longest that parts can go without meeting if the edge is cut. Above 0.
    double window = std::numeric_limits<double>::infinity();
};

/// The work of each node, and the traffic between them. Weights are finite and not negative, on any scale.
struct Graph {
    std::vector<double> weights;
    std::vector<Edge> edges;
};

/// The part of each node. Parts may be empty.
using Assignment = std::vector<std::uint32_t>;

// Each method gives the same answer for the same arguments, and throws `std::invalid_argument` for zero parts.

struct MetisOptions {
    double slack = 0.01;
    int seed = 1;
};

/// Parts of nearly equal weight with little traffic between them. A node that would fill a part gets one to itself.
/// Of the others, the heaviest is within `slack` of their mean, or else moving any one of its nodes would make another
/// part as heavy. Also throws `std::invalid_argument` for a weight or an edge that breaks the rules above.
Assignment metis(const Graph& graph, std::uint32_t parts, const MetisOptions& options = {});

/// Runs of consecutive nodes, whose counts differ by at most one.
Assignment block(const Graph& graph, std::uint32_t parts);

/// Nodes dealt at random into parts whose counts differ by at most one.
Assignment random(const Graph& graph, std::uint32_t parts, std::uint64_t seed);

/// By part, the sum of its nodes' `weights`.
std::vector<double> part_sums(const std::vector<double>& weights, const Assignment& assignment, std::uint32_t parts);

}  // namespace herald::partitioner
