#pragma once

#include "herald/tools/placement/lookahead.h"  // IWYU pragma: export
