#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "herald/support/time.h"

/// Numbers and names as people read them.
namespace herald {

/// As in "1,234,567".
std::string grouped(std::uint64_t number);

/// As in "1 rank" and "2 ranks".
std::string counted(std::uint64_t number, std::string_view noun);

/// In the largest unit that leaves at least 1, as in "150 us".
std::string with_unit(Time time);

/// `text` as a JSON string in plain ASCII, which is safe on a terminal.
std::string json_string(std::string_view text);

}  // namespace herald
