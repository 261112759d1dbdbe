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
std::vector<double> part_sums(const std::vector<double>& weights, const Assignment& assignment, std::uint32_t parts);

}  // namespace herald::partitioner
