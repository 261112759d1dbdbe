#pragma once

#include <optional>
#include <string>

#include "herald/tools/cli/key_files.h"
#include "herald/tools/results/run_record.h"

namespace herald {

struct RunArguments {
    ScenarioArguments scenario;
    RunOptions options;  ///< But for the server.
    ServerArguments server;
    bool json = false;
    std::optional<std::string> out;
    bool deliveries = false;
    std::optional<std::string> trace;
    std::optional<std::string> profile;
    std::optional<std::string> record;
    bool force = false;
};

}  // namespace herald
