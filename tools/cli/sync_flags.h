#pragma once

#include <functional>

#include "herald/tools/cli/command.h"
#include "herald/tools/driver/options.h"

namespace herald {

/// `--sync` and the flags of its schemes. Returns a check for after parsing, which throws `InputError` for a flag that
/// belongs to another scheme.
std::function<void()> add_sync(Command& command, SyncOptions& sync);

}  // namespace herald
