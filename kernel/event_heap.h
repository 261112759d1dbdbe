#pragma once

#include <algorithm>
#include <vector>

#include "herald/kernel/event.h"

namespace herald {

/// A priority queue of events in key order. The kernel uses it only for the few events that fit no calendar bucket.
class EventHeap {
  public:
    [[nodiscard]] bool empty() const { return events_.empty(); }
    /// Returns the event with the least key. The heap must not be empty.
    [[nodiscard]] const Event& earliest() const { return events_.front(); }

    /// Adds an event with this key. The caller must fill in the rest of it before the next call.
    Event& add(EventKey key) {
        std::size_t hole = events_.size();
        events_.emplace_back();
        for (; hole > 0 && key < events_[(hole - 1) / 2].key; hole = (hole - 1) / 2)
            events_[hole] = events_[(hole - 1) / 2];
        events_[hole].key = key;
        return events_[hole];
    }

    /// Removes and returns the event with the least key. The heap must not be empty.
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
