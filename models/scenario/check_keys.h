#pragma once

#include "herald/models/scenario/parameter.h"
#include "herald/support/json/findings.h"

namespace herald {

/// Checks `object`, and all below it, against the declarations. A missing key, a wrong type or a value out of bounds is
/// an error. An unknown key goes to `findings.ignored`, and a number that seems to lack its unit, or to be an error
/// rate, gets a warning. A member that is null counts as absent, with a warning if it stands for a number.
void check_keys(Json object, const Section& section, Findings& findings);

/// Returns the error for a `value` that is not as `parameter` declares, with a remedy if one can be guessed.
std::string describe_mismatch(Json value, const Parameter& parameter);

/// Adds to `ignored` each known key at or below `object` that the reader has not marked as used.
void report_unused_keys(Json object, const Section& section, Findings& findings);

}  // namespace herald
