#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "herald/models/repeater/network/network.h"

namespace herald::repeater {

/// Which memories of a router are set aside, and for when.
class Bookings {
  public:
    explicit Bookings(std::uint32_t memories) : memories_(memories) {}

    /// Sets aside the lowest `count` memories that are free from `start` until just before `end`, and returns them in
    /// rising order. Returns none, and sets none aside, if there are too few.
    std::vector<Slot> book(std::uint32_t owner, Time start, Time end, std::uint32_t count);

    /// Returns how many memories would be free for that interval if only the owners that `counts` accepts had any.
    [[nodiscard]] std::uint32_t free_memories(Time start, Time end, const auto& counts) const {
        std::uint32_t taken = 0;
        Slot next = 0;
        for (const Booking& other : bookings_) {
            if (other.start >= end || other.end <= start || other.last < next || !counts(other.owner)) continue;
            taken += other.last + 1 - std::max(next, other.first);
            next = other.last + 1;
        }
        return memories_ - taken;
    }

    void release(std::uint32_t owner);

    [[nodiscard]] bool empty() const { return bookings_.empty(); }

  private:
    /// Neighbouring memories, `first` to `last`.
    struct Booking {
        Slot first;
        Slot last;
        std::uint32_t owner;
        Time start;
        Time end;
    };

    std::uint32_t memories_;
    std::vector<Booking> bookings_;  ///< In the order of `first`.
};

}  // namespace herald::repeater
