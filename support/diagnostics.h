#pragma once

#include <span>
#include <stdexcept>
#include <string>
#include <string_view>

namespace herald {

/// Input that the user must mend. `what()` lists the errors, one a line, each with its place and cause.
class InputError : public std::runtime_error {
  public:
    using std::runtime_error::runtime_error;
};

/// Returns `text` with control characters, bidirectional overrides and broken UTF-8 escaped, so that it is safe on a
/// terminal.
std::string printable(std::string_view text);

/// Returns `text` made printable. If it is longer than 80 bytes, it is cut there and ends in "...".
std::string excerpt(std::string_view text);

/// Returns the excerpt of `text` between double quotes.
std::string in_quotes(std::string_view text);

/// Returns whether two words differ at most in the case of ASCII letters.
bool same_but_for_case(std::string_view a, std::string_view b);

/// Returns `; did you mean "x"?`, where x is the entry of `known` nearest to `word`. Returns an empty string if none is
/// near.
std::string suggestion(std::string_view word, std::span<const std::string_view> known);

}  // namespace herald
