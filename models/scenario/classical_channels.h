#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "herald/kernel/event_key.h"

namespace herald {

/// One direction of a classical connection.
struct ClassicalChannel {
    NodeId from{};
    NodeId to{};
    Time delay;  ///< At least 1 ps.
};

/// The delays of classical messages. Its size follows the channels that are listed, not the pairs of nodes.
class ClassicalChannels {
  public:
    ClassicalChannels() = default;

    /// Each of `channels` joins two different nodes below `nodes`. They are sorted by (from, to), with no pair twice.
    /// `fallback` is the delay of every pair that is not listed.
    ClassicalChannels(std::uint32_t nodes, std::span<const ClassicalChannel> channels, std::optional<Time> fallback);

    /// The delay of the pair's own channel, or else the fallback.
    [[nodiscard]] std::optional<Time> delay(NodeId from, NodeId to) const {
        return receivers_.empty() ? fallback_ : look_up(from, to);
    }

    struct Quickest {
        std::vector<ClassicalChannel> channels;
        Time other_delay = never;  ///< No other pair has less.
    };
    /// At most `most` of the listed channels, all quicker than any other pair.
    [[nodiscard]] Quickest quickest(std::size_t most) const;

    /// Whether every node can send to every other.
    [[nodiscard]] bool complete() const { return complete_; }

  private:
    [[nodiscard]] std::optional<Time> look_up(NodeId from, NodeId to) const;

    std::vector<std::uint32_t> first_;  ///< Where each sender's part of the next two lists begins.
    std::vector<NodeId> receivers_;
    std::vector<Time> delays_;
    std::optional<Time> fallback_;
    bool complete_ = true;
};

}  // namespace herald
