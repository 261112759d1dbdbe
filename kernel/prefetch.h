#pragma once

#include <cstddef>

namespace herald {

/// Asks the processor to start loading `object`.
template <class T>
[[gnu::always_inline]] inline void prefetch(const T& object) {
    constexpr std::size_t line = 64;
    const auto* bytes = reinterpret_cast<const char*>(&object);
#pragma GCC unroll 8
    for (std::size_t offset = 0; offset < sizeof(T); offset += line) __builtin_prefetch(bytes + offset);
    if constexpr (alignof(T) < sizeof(T) && alignof(T) < line) __builtin_prefetch(bytes + sizeof(T) - 1);
}

}  // namespace herald
