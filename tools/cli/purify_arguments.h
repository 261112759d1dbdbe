#pragma once

#include <optional>
#include <string>
#include <vector>

#include "herald/models/scenario/read_scenario.h"
#include "herald/tools/cli/command.h"
#include "herald/tools/studies/purify/study_run.h"

/// A study as its flags give it, for the command and for Python.
namespace herald::study {

/// The parsed flags of a purification study.
struct Arguments {
    std::string protocol;
    std::optional<std::string> state;
    std::optional<std::string> kraus;
    Setup setup;  ///< But for what comes from files.
    StudyOptions sweep;
    std::vector<Flag> sampling_flags;
};

/// Declares the flags that say what to work out, and `--threads`.
void add_study(Command& command, Arguments& arguments);

/// Reads the files that the parsed flags name, and builds the study. Throws `InputError` on all ranks.
Study load_study(const Arguments& arguments, const Opener& open, Transport& transport);

/// Returns a note for the user if sampling flags were given but the study is exact.
std::optional<std::string> unused_flags_note(const Arguments& arguments, const Study& study);

}  // namespace herald::study
