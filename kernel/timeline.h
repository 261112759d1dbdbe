#pragma once

#include <cstdint>
#include <vector>

#include "herald/kernel/calendar.h"

namespace herald {

/// The pending events of one worker's nodes of one `TimelineKind`.
///
/// Each block of nodes with neighbouring numbers has a calendar of its own. A block's events of one window fit in the
/// cache, where those of a large network do not, and the events that they cause take over their memory.
class Timeline {
  public:
    static constexpr std::size_t most_blocks = 32;

    /// Makes calendars for that many `nodes`. The other arguments are those of `Calendar`.
    Timeline(std::size_t nodes, Time window, ChunkPool& pool)
        : block_size_(std::max(least_block_size, (nodes + most_blocks - 1) / most_blocks)) {
        for (std::size_t first = 0; first < nodes; first += block_size_) blocks_.emplace_back(window, pool);
    }

    [[nodiscard]] std::span<Calendar> blocks() { return blocks_; }

    /// Returns the block of a node, given its `place` among the nodes of this timeline.
    [[nodiscard]] std::size_t block_of(std::size_t place) const { return place / block_size_; }

    /// Returns the time of the earliest event, or `never` if there is none.
    [[nodiscard]] Time earliest() const {
        Time earliest = never;
        for (const Calendar& block : blocks_) earliest = std::min(earliest, block.earliest());
        return earliest;
    }

  private:
    static constexpr std::size_t least_block_size = 96;

    std::size_t block_size_;
    std::vector<Calendar> blocks_;
};

}  // namespace herald
