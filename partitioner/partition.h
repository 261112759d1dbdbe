#pragma once

#include <cstdint>

#include "herald/partitioner/graph.h"

namespace herald::partitioner {

// Each method gives the same answer for the same arguments, and throws `std::invalid_argument` for zero parts.

/// `slack` is the share by which the heaviest part may exceed the mean.
struct MetisOptions {
    double slack = 0.01;
    int seed = 1;
};

/// Returns parts of nearly equal weight with little traffic between them. A node that would fill a part gets one to
/// itself. Of the others, the heaviest is within `slack` of their mean, or else moving any one of its nodes would make
/// another part as heavy. Also throws `std::invalid_argument` for a weight or an edge that breaks the rules of `Graph`.
Assignment metis(const Graph& graph, std::uint32_t parts, const MetisOptions& options = {});

/// Returns runs of consecutive nodes, whose counts differ by at most one.
Assignment block(const Graph& graph, std::uint32_t parts);

/// Deals the nodes at random into parts whose counts differ by at most one.
Assignment random(const Graph& graph, std::uint32_t parts, std::uint64_t seed);

}  // namespace herald::partitioner
