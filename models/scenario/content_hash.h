#pragma once

#include <string>

#include "herald/support/json/document.h"

namespace herald {

/// Returns the XXH3-128 of a canonical form of `value`, in 32 hex digits. Layout, the order of keys, escapes, members
/// that are null and the spelling of numbers do not change it. `named_files` holds the bytes of the files that the
/// scenario names, which count too.
std::string content_hash(Json value, std::span<const std::string> named_files = {});

}  // namespace herald
