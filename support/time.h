#pragma once

#include <compare>
#include <cstdint>
#include <limits>

namespace herald {

/// An instant or a duration, as a whole number of picoseconds.
struct Time {
    std::int64_t ps = 0;

    // Compilers make branches of a defaulted <=> where these give conditional moves.
    friend constexpr bool operator==(Time a, Time b) { return a.ps == b.ps; }
    friend constexpr bool operator<(Time a, Time b) { return a.ps < b.ps; }
    friend constexpr bool operator>(Time a, Time b) { return a.ps > b.ps; }
    friend constexpr bool operator<=(Time a, Time b) { return a.ps <= b.ps; }
    friend constexpr bool operator>=(Time a, Time b) { return a.ps >= b.ps; }
    friend constexpr std::strong_ordering operator<=>(Time a, Time b) { return a.ps <=> b.ps; }
    friend constexpr Time operator+(Time a, Time b) { return {a.ps + b.ps}; }
    friend constexpr Time operator-(Time a, Time b) { return {a.ps - b.ps}; }
    constexpr Time& operator+=(Time other) { return *this = *this + other; }

    /// Converts to seconds, for rates and reports. The result is rounded, so it must never decide the order of events.
    [[nodiscard]] constexpr double seconds() const { return static_cast<double>(ps) / 1e12; }
};

/// A time later than every event. Adding to it overflows.
inline constexpr Time never{std::numeric_limits<std::int64_t>::max()};
/// The latest instant that input may name (46 days). Two of these and a few delays add up without overflow.
inline constexpr Time latest_time{4'000'000'000'000'000'000};
/// The longest delay or period that input may name (10,000 s).
inline constexpr Time longest_delay{10'000'000'000'000'000};

inline constexpr Time picosecond{1};
inline constexpr Time second{1'000'000'000'000};

}  // namespace herald
