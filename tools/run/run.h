#pragma once

#include <functional>
#include <optional>
#include <string>

#include "herald/kernel/transport.h"
#include "herald/tools/driver/key_files.h"
#include "herald/tools/run/run_record.h"

namespace herald {

/// The flags of `herald run`, which docs/command.md describes.
struct RunArguments {
    ScenarioArguments scenario;
    RunOptions options;  ///< Its `server` and `assignment` are filled in by the run.
    ServerArguments server;
    bool json = false;
    std::optional<std::string> out;
    bool deliveries = false;
    std::optional<std::string> trace;
    std::optional<std::string> profile;
    std::optional<std::string> record;
    bool force = false;
};

/// Reads the scenario, simulates it, writes the files that were asked for, and prints the summary and any notes. All
/// ranks call this together. It returns the simulated time at which `should_stop` ended the run, or nothing for a
/// complete run. An `InputError` comes on all ranks. After any other exception the caller must abort the transport.
std::optional<Time> run_scenario(const RunArguments& arguments, Transport& transport,
                                 const std::function<bool()>& should_stop);

}  // namespace herald
