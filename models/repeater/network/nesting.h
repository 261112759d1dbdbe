#pragma once

#include <algorithm>
#include <cstdint>

namespace herald::repeater {

/// Two places on a path, counted from the initiator.
struct SwapPartners {
    std::uint32_t before = 0;
    std::uint32_t after = 0;
};

/// The routers that the one at `position` joins by its swap, on a path whose responder is at `last`.
///
/// Routers at odd positions swap first, and the rule repeats on those that remain, the ends always among them. So a
/// router's reach is the lowest set bit of its position. Only for 0 < `position` < `last`.
constexpr SwapPartners swap_partners(std::uint32_t position, std::uint32_t last) {
    const std::uint32_t reach = position & (0 - position);
    return {position - reach, std::min(position + reach, last)};
}

}  // namespace herald::repeater
