#pragma once

#include <bit>
#include <cstdint>
#include <span>
#include <vector>

#include "herald/gpu_qsm/engine/boundary.h"

namespace herald::scaling {

using qsm::Partitions;

/// Calls `visit` with the index of each partition in the set, in ascending order.
template <class Visit>
void for_each_of(Partitions partitions, const Visit& visit) {
    for (; partitions != 0; partitions &= partitions - 1) visit(static_cast<std::size_t>(std::countr_zero(partitions)));
}

/// The rank of each node under several partitions at once.
class PartitionTable {
  public:
    static constexpr std::size_t most_partitions = 64;
    static constexpr std::uint32_t most_ranks = 8192;

    PartitionTable(std::size_t nodes, std::size_t partitions) : partitions_(partitions), ranks_(nodes * partitions) {}

    /// Takes the rank of each node under one partition.
    void set(std::size_t partition, std::span<const std::uint32_t> ranks) {
        for (std::size_t node = 0; node < ranks.size(); ++node)
            ranks_[node * partitions_ + partition] = static_cast<std::uint16_t>(ranks[node]);
    }

    /// The rank of a node under each partition.
    [[nodiscard]] std::span<const std::uint16_t> ranks_of(std::uint32_t node) const {
        return std::span(ranks_).subspan(node * partitions_, partitions_);
    }

    /// The partitions that put the two nodes on different ranks.
    [[nodiscard]] Partitions separating(std::uint32_t a, std::uint32_t b) const {
        const auto of_a = ranks_of(a);
        const auto of_b = ranks_of(b);
        Partitions separating = 0;
        for (std::size_t k = 0; k < partitions_; ++k) separating |= static_cast<Partitions>(of_a[k] != of_b[k]) << k;
        return separating;
    }

  private:
    std::size_t partitions_;
    std::vector<std::uint16_t> ranks_;
};

}  // namespace herald::scaling
