#include "herald/models/repeater/memory/bookings.h"

#include <algorithm>

namespace herald::repeater {

std::vector<Slot> Bookings::book(std::uint32_t owner, Time start, Time end, std::uint32_t count) {
    std::vector<Booking> added;
    std::vector<Slot> slots;
    Slot next = 0;
    const auto take_up_to = [&](Slot taken) {
        const Slot first = next;
        while (next < taken && slots.size() < count) slots.push_back(next++);
        if (next > first) added.push_back({first, next - 1, owner, start, end});
    };
    for (const Booking& other : bookings_) {
        if (other.start >= end || other.end <= start) continue;
        take_up_to(other.first);
        next = std::max(next, other.last + 1);
    }
    take_up_to(memories_);
    if (slots.size() < count) return {};

    const auto middle = bookings_.insert(bookings_.end(), added.begin(), added.end());
    std::ranges::inplace_merge(bookings_, middle, {}, &Booking::first);
    return slots;
}

void Bookings::release(std::uint32_t owner) {
    std::erase_if(bookings_, [&](const Booking& booking) { return booking.owner == owner; });
}

}  // namespace herald::repeater
