#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "herald/support/wording.h"

/// Tables for people.
namespace herald {

enum class Align : bool { left, right };

struct TextColumn {
    std::string_view title;
    Align align;
};

/// The cells must be printable.
std::string table_of(const std::vector<TextColumn>& columns, const std::vector<std::vector<std::string>>& rows);

}  // namespace herald
