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

/// How a run ended. Only rank 0 knows of the outputs.
struct RunEnding {
    std::optional<Time> stopped_at;  ///< The simulated time at which the run was cut short, if it was.
    bool stopped_by_output = false;  ///< Whether a file that could not be written was a reason for that.
    std::vector<std::string> output_errors{};
};

/// Reads the scenario, simulates it, writes the files that were asked for, and prints the summary and any notes. All
/// ranks call this together. The run stops early once `should_stop` says so, or a file cannot be written. An
/// `InputError` comes on all ranks. After any other exception the caller must abort the transport.
RunEnding run_scenario(const RunArguments& arguments, Transport& transport, const std::function<bool()>& should_stop);

}  // namespace herald
