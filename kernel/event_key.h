#pragma once

#include <compare>
#include <cstdint>

#include "herald/support/time.h"

namespace herald {

/// A node's place in the list of all nodes, which is the same on every rank.
enum class NodeId : std::uint32_t {};

constexpr std::uint32_t index_of(NodeId node) { return static_cast<std::uint32_t>(node); }

/// A run has at most this many nodes, since an event has 24 bits for its target.
inline constexpr std::uint32_t max_nodes = 1U << 24U;

/// The place of an event in the one order that every run agrees on: time, source node, the source's own counter.
struct EventKey {
    static constexpr unsigned counter_bits = 40;
    /// A node's counter stays below this. The values from here on are for `after_all_from`.
    static constexpr std::uint64_t max_counter = std::uint64_t{1} << (counter_bits - 1);

    Time time;
    std::uint64_t origin = 0;  ///< The source node, above `counter_bits` bits of its counter.

    [[nodiscard]] constexpr NodeId source() const { return NodeId{static_cast<std::uint32_t>(origin >> counter_bits)}; }

    /// Returns a key that follows those of all the messages which `source` sends for `time`. No counter reaches it.
    static constexpr EventKey after_all_from(NodeId source, Time time) {
        return {time, std::uint64_t{index_of(source)} << counter_bits | max_counter};
    }

    friend constexpr auto operator<=>(const EventKey&, const EventKey&) = default;
};

}  // namespace herald
