#pragma once

#include "herald/models/scenario/fields.h"
#include "herald/models/switch/star.h"
#include "herald/support/json/findings.h"

namespace herald::egs {

/// Reads a scenario that has a switch among its nodes. The result is of use only if `findings` has no error.
Star read_star(const Fields& top, Findings& findings);

}  // namespace herald::egs
