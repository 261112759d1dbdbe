#pragma once

#include <bit>
#include <cstdint>
#include <vector>

namespace herald::qsm::large {

/// Returns the number of bits that are set.
constexpr unsigned bit_count(std::uint32_t mask) { return static_cast<unsigned>(std::popcount(mask)); }

/// The numbers of the bits of `mask`, ascending.
inline std::vector<unsigned> bits_in(std::uint32_t mask) {
    std::vector<unsigned> bits;
    bits.reserve(bit_count(mask));
    for (; mask != 0; mask &= mask - 1) bits.push_back(static_cast<unsigned>(std::countr_zero(mask)));
    return bits;
}

/// `mask` with the lowest bits of `more` added, until it has `count` or there are no more.
constexpr std::uint32_t filled(std::uint32_t mask, std::uint32_t more, unsigned count) {
    for (more &= ~mask; more != 0 && bit_count(mask) < count; more &= more - 1) mask |= more & -more;
    return mask;
}

/// Where a bit of `mask` lands when the bits of `mask` are moved together.
constexpr unsigned rank_in(std::uint32_t mask, unsigned bit) { return bit_count(mask & ((1U << bit) - 1)); }

}  // namespace herald::qsm::large
