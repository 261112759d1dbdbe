#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <string_view>

namespace herald {

/// The SplitMix64 finaliser: a bijection whose every output bit depends on every input bit.
constexpr std::uint64_t mix(std::uint64_t x) {
    x = (x ^ (x >> 30U)) * 0xbf58476d1ce4e5b9U;
    x = (x ^ (x >> 27U)) * 0x94d049bb133111ebU;
    return x ^ (x >> 31U);
}

/// Returns output number `index` of the SplitMix64 sequence that starts from `seed`. It serves as a counter-based
/// stream.
constexpr std::uint64_t split(std::uint64_t seed, std::uint64_t index) {
    return mix(seed + (index + 1) * 0x9e3779b97f4a7c15U);
}

/// Maps 64 random bits to [0, 1).
constexpr double unit_interval(std::uint64_t bits) {
    return static_cast<double>(static_cast<std::int64_t>(bits >> 11U)) * 0x1p-53;
}

/// A stream of xoshiro256++ (Blackman and Vigna), with samplers whose output no standard library can change.
class Random {
  public:
    /// Starts from this state, which must not be all zeros.
    explicit constexpr Random(const std::array<std::uint64_t, 4>& state) : state_(state) {}
    explicit constexpr Random(std::uint64_t seed = 0)
        : state_{split(seed, 0), split(seed, 1), split(seed, 2), split(seed, 3)} {}

    /// Returns the stream of one node. It depends only on these arguments, and not on the other nodes or on placement.
    static Random for_node(std::uint64_t run_seed, std::string_view name, std::uint64_t node_seed);

    /// Returns the next 64 random bits.
    [[gnu::always_inline]] constexpr std::uint64_t bits() {
        auto& [a, b, c, d] = state_;
        const std::uint64_t result = std::rotl(a + d, 23) + a;
        const std::uint64_t shifted = b << 17U;
        c ^= a;
        d ^= b;
        b ^= c;
        a ^= d;
        c ^= shifted;
        d = std::rotl(d, 45);
        return result;
    }

    /// Returns a uniform number in [0, 1), from one draw.
    constexpr double uniform() { return unit_interval(bits()); }
    /// Returns true with the probability `p`. It takes one draw, whatever `p` is.
    constexpr bool chance(double p) { return uniform() < p; }

    /// Returns a uniform whole number from 0 to `bound` - 1, without bias. `bound` must be at least 1.
    std::uint64_t below(std::uint64_t bound);

    /// Returns an exponential number of mean 1, from one draw and a logarithm. `Ziggurat` is quicker in a hot loop.
    double exponential();

  private:
    std::array<std::uint64_t, 4> state_;
};

}  // namespace herald
