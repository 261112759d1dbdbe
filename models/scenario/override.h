#pragma once

#include <string_view>

#include "herald/models/scenario/document.h"

namespace herald {

/// Applies the `PATH=VALUE` of a `--set` below `top`, and returns what it put there.
///
/// PATH is as in `requests.0.memo_size`, `requests[0].memo_size` or `templates["a.b"]`. Missing objects and lists are
/// made, and an index just past the end of a list appends. VALUE is JSON if it parses, and otherwise text.
/// Throws an `InputError` that names the flag.
Json apply_override(Document& document, Json top, std::string_view assignment);

}  // namespace herald
