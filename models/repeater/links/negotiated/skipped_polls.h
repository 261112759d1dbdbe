#pragma once

#include <map>
#include <optional>
#include <unordered_map>
#include <vector>

#include "herald/models/repeater/memory/memory.h"

namespace herald::repeater {

/// The polls for a free memory that a router takes part in, but whose messages are not being sent.
///
/// A router that is refused asks again at once, so a poll reaches each of its two routers once in every round trip, and
/// changes nothing there until a memory is free. After many refusals both routers note its phase here and stop sending.
/// The poll goes on, with real messages, from the first step that would find a free memory.
///
/// No result changes, because events of one instant keep their order too. A skipped message always counts as the last
/// of those that its sender has sent to that router for that instant. If the sender runs another event after the
/// skipped step and at the same instant, which might send one more, it first takes the step for real.
class SkippedPolls {
  public:
    struct Poll {
        std::uint32_t group = 0;  ///< This router's memory group.
        MemoryHandle asker;       ///< The memory that asks, which may be the neighbour's.
    };

    [[nodiscard]] bool empty() const { return index_.empty(); }

    /// Adds or replaces a poll that has a step at `now`, and another after each `round_trip` to `peer`. `step_due` says
    /// whether the step at `now` has been skipped too.
    void add(Poll poll, NodeId peer, Time round_trip, Time now, bool step_due);

    /// Forgets a poll, if it is here.
    void remove(Poll poll);
    /// Forgets all the polls of a memory group.
    void remove_group(std::uint32_t group);

    /// Takes out, in their order, the polls that have a step at the instant of the event `key` and before it.
    std::vector<Poll> take_due(const EventKey& key);

    /// Returns the time of the first step of any of the group's polls that comes after the event `key`. `take_due` has
    /// been called for that event.
    [[nodiscard]] std::optional<Time> next_step(std::uint32_t group, NodeId peer, const EventKey& key) const;

  private:
    /// The polls of one phase take their steps with the last to be added first. Those added at one instant keep their
    /// order.
    struct Order {
        std::int64_t phase;        ///< The time of any step, modulo the round trip.
        std::int64_t minus_since;  ///< Minus the time at which the poll was added, so that the newest sort first.
        std::uint64_t serial;

        friend auto operator<=>(const Order&, const Order&) = default;
    };
    struct Entry {
        Poll poll;
        bool step_due;  ///< Whether the step at the instant of adding has yet to be taken.
    };
    struct Neighbour {
        Time round_trip;
        std::map<Order, Entry> polls;

        [[nodiscard]] Order first_at(Time time) const { return {time.ps % round_trip.ps, -never.ps, 0}; }
    };

    static std::uint64_t name_of(Poll poll) { return std::uint64_t{poll.group} << 32U | poll.asker.word(); }

    std::map<NodeId, Neighbour> neighbours_;
    std::unordered_map<std::uint64_t, std::pair<NodeId, Order>> index_;  ///< By `name_of`.
    std::uint64_t added_ = 0;
};

}  // namespace herald::repeater
