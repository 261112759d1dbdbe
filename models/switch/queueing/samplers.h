#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "herald/models/switch/queueing/policy.h"

/// Samplers for a loop that draws thousands of millions of times.
namespace herald::egs {

/// Turns 64 random bits into an index, with a probability in proportion to its weight, by Walker's alias method.
class AliasTable {
  public:
    /// No weight may be negative, and their sum must be positive.
    explicit AliasTable(std::span<const double> weights);

    [[gnu::always_inline]] std::uint32_t operator()(std::uint64_t bits) const {
        const Column& column = columns_[take_one(bits, size_)];
        return column.owners[static_cast<std::size_t>(bits > column.cut)];
    }

  private:
    struct Column {
        std::uint64_t cut;
        std::array<std::uint32_t, 2> owners;  ///< Up to the cut, and above.
    };

    std::uint32_t size_;
    std::vector<Column> columns_;
};

}  // namespace herald::egs
