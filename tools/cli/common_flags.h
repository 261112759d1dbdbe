#pragma once

#include <functional>

#include "herald/tools/cli/command.h"
#include "herald/tools/driver/key_files.h"
#include "herald/tools/driver/options.h"
#include "herald/tools/run/run_record.h"

/// Flags that several commands have.
namespace herald {

/// Parses a time with its unit, such as "10ms". Throws `InputError`.
Time read_duration(const std::string& text);

/// Declares the scenario's files, and the flags that change how they are read, such as `--set`.
void add_scenario(Command& command, ScenarioArguments& scenario);
Flag add_seed(Command& command, std::uint64_t& seed);
Flag add_threads(Command& command, std::uint32_t& threads);
Flag add_backend(Command& command, qsm::BackendChoice& backend);

/// Makes each of two flags require the other. Returns `one`.
Flag require_together(Flag one, Flag other);

/// Declares `--qsm` and the flags of its keys. Returns `--qsm`.
Flag add_server(Command& command, ServerArguments& server);

/// `--sync` and the flags of its schemes. Returns a check for after parsing, which throws `InputError` for a flag that
/// belongs to another scheme.
std::function<void()> add_sync(Command& command, SyncOptions& sync);

}  // namespace herald
