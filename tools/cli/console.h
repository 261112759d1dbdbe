#pragma once

#include <string_view>

#include "herald/tools/driver/first_rank.h"

/// Speaking to the user once, however many ranks there are.
namespace herald {

/// Writes each line of `text` to standard error behind "`label`: ".
void tell(std::string_view label, std::string_view text);

}  // namespace herald
