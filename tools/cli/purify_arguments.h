#pragma once

#include <optional>
#include <string>
#include <vector>

#include "herald/models/read_scenario.h"
#include "herald/tools/cli/command.h"
#include "herald/tools/studies/purify/sweep.h"

/// A study as its flags give it, for the command and for Python.
namespace herald::study {

struct Arguments {
    std::string protocol;
    std::optional<std::string> state;
    std::optional<std::string> kraus;
    Setup setup;  ///< But for what comes from files.
    SweepOptions sweep;
    std::vector<Flag> sampling_flags;
};

/// Declares the flags that say what to work out, and `--threads`.
void add_study(Command& command, Arguments& arguments);

/// After parsing. Throws `InputError` on all ranks.
Study load_study(const Arguments& arguments, const Opener& open, Transport& transport);

/// A remark on flags that turned out to have no effect.
std::optional<std::string> idle_flags(const Arguments& arguments, const Study& study);

}  // namespace herald::study
