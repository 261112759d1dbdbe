#pragma once

#include <string>

#include "herald/tools/bench/cost/calibration.h"

namespace herald::placement {

struct CostReport {
    std::string json;  ///< The file that `--cost-model` reads.
    std::string text;  ///< For a terminal.
};

/// Calibrates the cost model of each family on this machine, as `herald bench cost` does.
CostReport run_cost_bench(const CalibrationOptions& options);

}  // namespace herald::placement
