#pragma once

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <vector>

namespace herald::partitioner {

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
