#pragma once

#include <span>
#include <string>

#include "herald/models/scenario/findings.h"
#include "herald/models/scenario/source.h"

namespace herald {

/// Parses `files` into `document`, merges them, applies `overrides`, and returns the top object.
///
/// Objects merge by key, lists at the top level by appending, and other values by the later one. Throws `InputError`
/// if a file is not a JSON object or an override cannot be applied. Repeated keys go to `findings` as errors.
Json merge_sources(Document& document, std::span<const Source> files, std::span<const std::string> overrides,
                   Findings& findings);

}  // namespace herald
