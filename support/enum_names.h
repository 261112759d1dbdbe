#pragma once

#include <cstddef>
#include <string_view>

namespace herald {

/// The name of `value` as flags and results spell it. The enumeration's own namespace must have a function `names_of`,
/// which takes any value and returns the names of all, in their order.
template <class Enum>
constexpr std::string_view name_of(Enum value) {
    return names_of(value)[static_cast<std::size_t>(value)];
}

}  // namespace herald
