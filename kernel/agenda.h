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

    void fill(std::span<const std::span<const Event>> pieces);

    /// The number of nodes that have events.
    [[nodiscard]] std::size_t size() const { return busy_.size(); }

    /// The events of one of those nodes, in no order.
    [[nodiscard]] std::span<const Event> unsorted(std::size_t index) const {
        return {events_.data() + starts_[index], events_.data() + starts_[index + 1]};
    }

    /// The same in key order, valid until the next call.
    std::span<const Event> sorted(std::size_t index);

  private:
    std::vector<std::uint32_t> place_;  ///< For each node; zero outside `fill`.
    std::vector<std::uint32_t> busy_;
    std::vector<std::uint32_t> starts_;
    std::vector<Event> events_;
};

}  // namespace herald
