#pragma once

#include <string>
#include <string_view>

#include "herald/models/scenario/document.h"

namespace herald {

/// Adds a text to `document`, and returns its top value, which is an object or a list.
///
/// `bytes` may be in any encoding of Unicode, and may hold comments, trailing commas, and Python's `Infinity` and
/// `NaN`. Repeated keys are kept. Throws `InputError` with the place of the first fault of syntax.
Json parse_json(Document& document, std::string name, std::string_view bytes, bool is_file);

}  // namespace herald
