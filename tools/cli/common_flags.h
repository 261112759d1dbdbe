#pragma once

#include "herald/tools/cli/command.h"
#include "herald/tools/cli/key_files.h"
#include "herald/tools/results/run_record.h"

/// Flags that several commands have.
namespace herald {

/// A time with its unit. Throws `InputError`.
Time read_duration(const std::string& text);

/// The files and `--set`.
void add_scenario(Command& command, ScenarioArguments& scenario);
Flag add_seed(Command& command, std::uint64_t& seed);
Flag add_threads(Command& command, std::uint32_t& threads);
Flag add_backend(Command& command, qsm::BackendChoice& backend);

/// Two files that are of use only together. Returns `one`.
Flag pair_up(Flag one, Flag other);

/// `--qsm` and its keys. Returns `--qsm`.
Flag add_server(Command& command, ServerArguments& server);

}  // namespace herald
