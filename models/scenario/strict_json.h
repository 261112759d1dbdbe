#pragma once

#include <cstddef>
#include <stdexcept>
#include <string>

namespace herald {

inline constexpr std::size_t max_json_depth = 64;
inline constexpr std::size_t max_json_values = 50'000'000;

/// Why a text is not JSON, and the byte at which that shows.
struct SyntaxError : std::runtime_error {
    SyntaxError(std::size_t at, const std::string& cause) : std::runtime_error(cause), offset(at) {}

    std::size_t offset;
};

/// Overwrites with spaces what people write and JSON forbids: comments (`//`, `/* */` and `#`), trailing commas and
/// unusual blanks. Every other byte stays in its place. Returns an upper bound on the number of values.
///
/// Throws `SyntaxError` unless `text` is one object or list within the limits above, whose brackets match and whose
/// strings are closed and in UTF-8. The JSON library finds such faults too, but cannot say where they are.
std::size_t make_strict_json(std::string& text);

}  // namespace herald
