#pragma once

#include <string>

#include "herald/tools/bench/qsm/figures.h"

namespace herald {

/// What `herald bench qsm` prints without `--json`.
std::string bench_table(const bench::Figures& figures);

}  // namespace herald
