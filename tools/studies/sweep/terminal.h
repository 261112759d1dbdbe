#pragma once

#include "herald/tools/studies/sweep/sweep.h"

namespace herald::sweep {

/// What `herald sweep` prints without `--json`: a line for each point, with the main measures of the whole network.
std::string results_text(const Results& results);

}  // namespace herald::sweep
