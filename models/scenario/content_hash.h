#pragma once

#include <string>

#include "herald/support/json/document.h"

namespace herald {

/// The XXH3-128 of a canonical form of `value`, in 32 hex digits. Layout, the order of keys, escapes, members that are
/// null and the spelling of numbers do not change it. The bytes of the files that it names count too.
std::string content_hash(Json value, std::span<const std::string> named_files = {});

}  // namespace herald
