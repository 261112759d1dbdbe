#pragma once

#include <span>
#include <string>
#include <vector>

#include "herald/support/json/findings.h"
#include "herald/support/source.h"

namespace herald {

/// Parses `files` into `document`, merges them, applies `overrides`, and returns the top object.
///
/// Objects merge by key, lists at the top level by appending, and other values by the later one. Each file's "set" is
/// applied after that, and before `overrides`; the result has neither it nor "$schema". Throws `InputError` if a file
/// is not a JSON object or an override cannot be applied. Repeated keys go to `findings` as errors.
Json merge_sources(Document& document, std::span<const Source> files, std::span<const std::string> overrides,
                   Findings& findings);

/// Returns the indices of the overrides of which no value has been used. A null never counts as used. Call this after
/// reading `top`, with the numbers of files and overrides that `merge_sources` was given.
std::vector<std::size_t> unused_overrides(Json top, std::size_t files, std::size_t overrides);

}  // namespace herald
