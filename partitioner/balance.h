#pragma once

#include <cstdint>

#include "herald/partitioner/integer_graph.h"

namespace herald::partitioner {

/// Moves nodes out of the heaviest part, those first that add the least to the cut, until it is within `slack` of the
/// mean or none of its nodes can go without making another part as heavy.
void rebalance(const IntegerGraph& graph, std::uint32_t parts, double slack, Assignment& assignment);

}  // namespace herald::partitioner
