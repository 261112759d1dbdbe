#pragma once

#include <string>
#include <vector>

#include "herald/models/scenario/read_scenario.h"
#include "herald/tools/driver/options.h"
#include "herald/tools/driver/result.h"

namespace herald {

/// The scenario as the command line names it.
struct ScenarioArguments {
    std::vector<std::string> files;
    std::vector<std::string> overrides;
    bool strict = false;
    std::vector<std::string> plugins{};
};

/// A finished run, with all that went into it.
struct RunRecord {
    const ScenarioArguments& arguments;
    const Scenario& scenario;
    const RunOptions& options;
    const RunResult& result;
};

}  // namespace herald
