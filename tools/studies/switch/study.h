#pragma once

#include <string>

#include "herald/tools/studies/switch/setup.h"

namespace herald::egs {

/// Simulates the switch, solves its mean field, and returns what `herald switch` prints. Notes, warnings and progress
/// go to standard error. Throws `InputError` if the flags conflict or the system is unstable.
std::string run_study(const SwitchArguments& arguments, bool backoff_given);

}  // namespace herald::egs
