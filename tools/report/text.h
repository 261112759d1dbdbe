#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "herald/kernel/time.h"

/// Numbers and tables for people.
namespace herald {

/// As in "1,234,567".
std::string grouped(std::uint64_t number);

/// As in "1 rank" and "2 ranks".
std::string counted(std::uint64_t number, std::string_view noun);

/// In the largest unit that leaves at least 1, as in "150 us".
std::string with_unit(Time time);

enum class Align : bool { left, right };

struct Column {
    std::string_view title;
    Align align;
};

/// The cells must be printable.
std::string table_of(const std::vector<Column>& columns, const std::vector<std::vector<std::string>>& rows);

}  // namespace herald
