#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "herald/kernel/event.h"

namespace herald {

/// The events of one window, gathered node by node. Its cost follows the events, not the nodes that have none.
class Agenda {
  public:
    explicit Agenda(std::size_t nodes) : place_(nodes) {}

    /// The events lie from `start` until just before `end`. They stay where they are, and must outlast their use here.
    void fill(std::span<const std::span<const Event>> pieces, Time start, Time end);

    /// The number of nodes that have events.
    [[nodiscard]] std::size_t size() const { return busy_.size(); }
    [[nodiscard]] NodeId node(std::size_t index) const { return NodeId{busy_[index]}; }

    /// The events of one of those nodes, in no order.
    [[nodiscard]] EventList unsorted(std::size_t index) const {
        return {events_.data() + starts_[index], events_.data() + starts_[index + 1]};
    }

    /// The same in key order, valid until the next call.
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
