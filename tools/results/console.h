#pragma once

#include <string_view>

namespace herald {

/// Writes each line of `text` to standard error behind "`label`: ". An indented line continues the one before it, and
/// gets no label. Callers see to it that only one rank speaks.
void tell(std::string_view label, std::string_view text);

}  // namespace herald
