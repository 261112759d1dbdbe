#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "herald/tools/studies/sweep/outcome.h"

/// The JSON that a sweep reads back.
namespace herald::sweep {

/// One line, without its end. Every number survives exactly.
std::string encode(const Outcome& outcome);
/// Nothing unless `encode` could have made the text.
std::optional<Outcome> decode(std::string_view text);

/// The content of `text` if it is a JSON string, and otherwise `text`.
std::string unquoted(const std::string& text);

}  // namespace herald::sweep
