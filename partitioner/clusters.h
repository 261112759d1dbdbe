#pragma once

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <vector>

namespace herald::partitioner {

/// Nodes that must stay together. The lowest node of a cluster stands for it.
class Clusters {
  public:
    explicit Clusters(std::size_t nodes) : towards_(nodes) { std::iota(towards_.begin(), towards_.end(), 0); }

    std::uint32_t head(std::uint32_t node) {
        while (towards_[node] != node) node = towards_[node] = towards_[towards_[node]];
        return node;
    }

    /// Joins the clusters of two heads, and returns the head of the whole.
    std::uint32_t join(std::uint32_t a, std::uint32_t b) { return towards_[std::max(a, b)] = std::min(a, b); }

  private:
    std::vector<std::uint32_t> towards_;
};

}  // namespace herald::partitioner
