#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "herald/support/time.h"

/// Numbers and names as people read them.
namespace herald {

/// Returns `number` with its digits in groups, as in "1,234,567".
std::string grouped(std::uint64_t number);

/// Returns `number` and `noun`, which gains an s unless the number is 1, as in "1 rank" and "2 ranks".
std::string counted(std::uint64_t number, std::string_view noun);

/// Returns `time` in the largest unit that leaves a number of at least 1, as in "150 us".
std::string with_unit(Time time);

/// Returns `text` as a JSON string, with its quotes. The result is plain ASCII, so it is safe on a terminal.
std::string json_string(std::string_view text);

}  // namespace herald
