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
    /// `default_delay` is the delay of every pair that is not listed.
    ClassicalChannels(std::uint32_t nodes, std::span<const ClassicalChannel> channels,
                      std::optional<Time> default_delay);

    /// Returns the delay of the pair's own channel, or else the default delay if there is one.
    [[nodiscard]] std::optional<Time> delay(NodeId from, NodeId to) const {
        return receivers_.empty() ? default_delay_ : look_up(from, to);
    }

    struct Quickest {
        std::vector<ClassicalChannel> channels;
        Time other_delay = never;  ///< No other pair has less.
    };
    /// Returns at most `most` of the listed channels, which are all quicker than any other pair.
    [[nodiscard]] Quickest quickest(std::size_t most) const;

    /// Returns whether every node can send to every other.
    [[nodiscard]] bool complete() const { return complete_; }

  private:
    [[nodiscard]] std::optional<Time> look_up(NodeId from, NodeId to) const;

    std::vector<std::uint32_t> first_;  ///< Where each sender's part of the next two lists begins.
    std::vector<NodeId> receivers_;
    std::vector<Time> delays_;
    std::optional<Time> default_delay_;
    bool complete_ = true;
};

}  // namespace herald
