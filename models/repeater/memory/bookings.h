#pragma once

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
