#pragma once

#include <functional>
#include <string_view>

#include "herald/kernel/transport.h"

/// Speaking to the user once, however many ranks there are.
namespace herald {

/// Writes each line of `text` to standard error behind "`label`: ".
void tell(std::string_view label, std::string_view text);

/// Runs `step` on rank 0 alone. If it throws an `InputError`, all ranks do.
void on_first_rank(Transport& transport, const std::function<void()>& step);

}  // namespace herald
