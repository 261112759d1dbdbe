#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "herald/support/json/document.h"
#include "herald/support/json/findings.h"
#include "herald/support/source.h"

namespace herald {

/// The deepest that lists and objects may be nested.
inline constexpr std::size_t max_json_depth = 64;
/// The most values that all the texts of a document may hold together.
inline constexpr std::size_t max_json_values = 50'000'000;
/// The most objects in one text. Each node of a network is an object, so a network with too many is refused before any
/// is read.
inline constexpr std::size_t max_json_objects = std::size_t{1} << 24U;

/// What a kind of file holds, for the message about one that holds no JSON at all.
struct ExpectedJson {
    JsonKind top = JsonKind::object;
    std::string_view description;  ///< As in "a state is a list of rows".
};

/// Adds a file to `document`, and returns its top value, which is an object or a list. The document refers to the
/// bytes of `file`, so they must stay as they are while it is in use.
///
/// The file may be in any encoding of Unicode, and may hold comments, trailing commas, and Python's `Infinity` and
/// `NaN`. Repeated keys are kept. Throws `InputError` with the place of the first fault of syntax.
Json parse_json(Document& document, const Source& file, const ExpectedJson& expected);
Json parse_json(Document& document, Source&& file, const ExpectedJson& expected) = delete;

/// Works as `parse_json`, for an object or a list that is given as the `text` of a flag.
Json parse_json_flag(Document& document, std::string flag, std::string text);

/// Adds an error for each key that an object of `document` has had before.
void report_repeated_keys(Document& document, Findings& findings);

}  // namespace herald
