#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "herald/kernel/event.h"

namespace herald {

/// Groups the events of one window by their target node, and sorts each group. The cost follows the number of events,
/// and not the number of nodes that have none.
class WindowEvents {
  public:
    /// `nodes` is the number of nodes in the whole run.
    explicit WindowEvents(std::size_t nodes) : place_(nodes) {}

    /// Replaces the content with the events in `pieces`, whose times must lie from `start` until just before `end`. The
    /// events are not copied, so they must stay in place until the last use of this content.
    void fill(std::span<const std::span<const Event>> pieces, Time start, Time end);

    /// Returns the number of nodes that have events. The functions below take an `index` less than this.
    [[nodiscard]] std::size_t size() const { return busy_.size(); }
    [[nodiscard]] NodeId node(std::size_t index) const { return NodeId{busy_[index]}; }

    /// Returns the events of one node, in no particular order.
    [[nodiscard]] EventList unsorted(std::size_t index) const {
        return {events_.data() + starts_[index], events_.data() + starts_[index + 1]};
    }

    /// Returns the events of one node in key order. The list is valid until the next call.
    EventList sorted(std::size_t index);

  private:
    /// Each puts `events` into `sorted_` by their coarse times, and keeps the order of equals.
    void sort_few(EventList events);
    void sort_many(EventList events);

    /// The leading bits of an event's time within the window.
    [[nodiscard]] std::uint32_t coarse_time(const Event* event) const {
        return static_cast<std::uint32_t>((event->key.time - start_).ps >> shift_);
    }

    Time start_;
    unsigned shift_ = 0;
    std::vector<std::uint32_t> place_;  ///< For each node; zero outside `fill`.
    std::vector<std::uint32_t> busy_;
    std::vector<std::uint32_t> starts_;
    std::vector<const Event*> events_;
    std::vector<const Event*> sorted_;
    std::vector<const Event*> spare_;
};

}  // namespace herald
