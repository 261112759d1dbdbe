#pragma once

#include <cstddef>
#include <cstdint>

namespace herald {

inline constexpr std::size_t cache_line = 64;

/// Asks the processor to start loading some lines. `start` need not point to anything.
[[gnu::always_inline]] inline void prefetch_lines(const void* start, std::size_t lines) {
    // GCC takes a function that only prefetches for one with no effect, and drops the calls of it.
    asm volatile("");
    const auto first = reinterpret_cast<std::uintptr_t>(start);
#pragma GCC unroll 8
    for (std::size_t line = 0; line < lines; ++line) {
        __builtin_prefetch(reinterpret_cast<void*>(first + line * cache_line));  // NOLINT(performance-no-int-to-ptr)
    }
}

/// Asks the processor to start loading `object`.
template <class T>
[[gnu::always_inline]] inline void prefetch(const T& object) {
    prefetch_lines(&object, (sizeof(T) + cache_line - 1) / cache_line);
}

}  // namespace herald
