#pragma once

#include <string>

#include "herald/tools/results/run_record.h"

namespace herald {

/// What `herald run` prints without `--json`.
std::string run_table(const RunRecord& run);

}  // namespace herald
