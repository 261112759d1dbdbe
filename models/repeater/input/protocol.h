#pragma once

#include "herald/models/repeater/network.h"
#include "herald/models/scenario/family.h"

namespace herald::repeater {

/// Loads the plugins, and gives the protocol that the scenario chooses, with its parameters; null for `nested`.
/// Throws `InputError` for a plugin that cannot be loaded, or that the scenario has no use for.
std::shared_ptr<const plugins::Definition> read_protocol(const Reading& reading);

}  // namespace herald::repeater
