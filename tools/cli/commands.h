#pragma once

#include <optional>
#include <string>

#include "herald/kernel/transport.h"
#include "herald/tools/cli/key_files.h"
#include "herald/tools/report/run_record.h"

/// The commands of `herald`. All ranks run them together. An `InputError` comes on all of them.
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

void run_command(const RunArguments& arguments, Transport& transport);

struct CheckArguments {
    ScenarioArguments scenario;
    bool json = false;
};

void check_command(const CheckArguments& arguments, Transport& transport);

}  // namespace herald
