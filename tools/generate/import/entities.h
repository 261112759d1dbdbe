#pragma once

#include <string>
#include <string_view>

namespace herald::generate {

/// Returns `text` with HTML's numbered entities, and its named ones of XML and Latin-1, decoded to UTF-8. Any other &
/// stays as it is.
std::string without_entities(std::string_view text);

}  // namespace herald::generate
