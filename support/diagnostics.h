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

/// `text` with control characters, bidirectional overrides and broken UTF-8 escaped, so that it is safe on a terminal.
std::string printable(std::string_view text);

/// `text` made printable and, if it is long, cut short.
std::string excerpt(std::string_view text);

/// The excerpt of `text` between double quotes.
std::string in_quotes(std::string_view text);

/// Whether two words differ at most in the case of ASCII letters.
bool same_but_for_case(std::string_view a, std::string_view b);

/// `; did you mean "x"?` for the one of `known` that is nearest to `word`, or nothing if none is near.
std::string suggestion(std::string_view word, std::span<const std::string_view> known);

}  // namespace herald
