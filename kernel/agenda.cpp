#include "herald/kernel/agenda.h"

#include <algorithm>
#include <utility>

namespace herald {

void Agenda::fill(std::span<const std::span<const Event>> pieces) {
    busy_.clear();
    starts_.clear();
    for (const auto piece : pieces) {
        for (const Event& event : piece) {
            if (place_[index_of(event.target())]++ == 0) busy_.push_back(index_of(event.target()));
        }
    }
    std::ranges::sort(busy_);
    std::uint32_t total = 0;
    for (const std::uint32_t node : busy_) {
        starts_.push_back(total);
        total += std::exchange(place_[node], total);
    }
    starts_.push_back(total);
    if (events_.size() < total) events_.resize(total);
    for (const auto piece : pieces) {
        for (const Event& event : piece) events_[place_[index_of(event.target())]++] = event;
    }
    for (const std::uint32_t node : busy_) place_[node] = 0;
}

std::span<const Event> Agenda::sorted(std::size_t index) {
    const std::span events(events_.data() + starts_[index], events_.data() + starts_[index + 1]);
    std::ranges::sort(events, {}, &Event::key);
    return events;
}

}  // namespace herald
