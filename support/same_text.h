#pragma once

#include <cstring>
#include <string_view>

namespace herald {

/// Returns `a == b`. It makes no call for texts of 4 to 16 bytes, of which a large file has millions.
[[gnu::always_inline]] inline bool same_text(std::string_view a, std::string_view b) {
    const std::size_t size = a.size();
    if (size != b.size()) return false;
    const auto same_ends = [&]<std::size_t Width>() {
        return std::memcmp(a.data(), b.data(), Width) == 0 &&
               std::memcmp(a.data() + size - Width, b.data() + size - Width, Width) == 0;
    };
    if (size < 4 || size > 16) return a == b;
    return size < 8 ? same_ends.operator()<4>() : same_ends.operator()<8>();
}

}  // namespace herald
