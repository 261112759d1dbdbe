#pragma once

#include <algorithm>
#include <vector>

#include "herald/kernel/event.h"

namespace herald {

/// A binary heap, for the few events that need one.
class EventHeap {
  public:
    [[nodiscard]] bool empty() const { return events_.empty(); }
    [[nodiscard]] const Event& earliest() const { return events_.front(); }

    /// The caller fills in the rest of the event before the next call.
    Event& add(EventKey key) {
        std::size_t hole = events_.size();
        events_.emplace_back();
        for (; hole > 0 && key < events_[(hole - 1) / 2].key; hole = (hole - 1) / 2)
            events_[hole] = events_[(hole - 1) / 2];
        events_[hole].key = key;
        return events_[hole];
    }

    Event take_earliest() {
        std::pop_heap(events_.begin(), events_.end(), [](const Event& a, const Event& b) { return b.key < a.key; });
        const Event event = events_.back();
        events_.pop_back();
        return event;
    }

  private:
    std::vector<Event> events_;
};

}  // namespace herald
