#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace herald {

/// One character of UTF-8 text. A byte that begins none is not `valid`, and has size 1.
struct CodePoint {
    char32_t code = 0;
    std::size_t size = 1;
    bool valid = false;
};

/// Returns whether `code` is in Unicode's range and is not a surrogate.
bool is_character(char32_t code);

/// Appends `code` to `text` as UTF-8. `is_character(code)` must hold.
void append_utf8(std::string& text, char32_t code);

/// Returns the character that `text` begins with. `text` must not be empty.
CodePoint first_code_point(std::string_view text);

/// Returns `bytes` as UTF-8 without a byte-order mark.
///
/// UTF-16 and UTF-32 are known by their mark, or else by the zero bytes of a first character that is ASCII. Anything
/// else is passed on as it is. What cannot be decoded comes out as broken UTF-8, for the caller to find in its place.
std::string to_utf8(std::string_view bytes);

}  // namespace herald
