#pragma once

#include "herald/protocol.h"

namespace herald::plugins {

/// Declares `swap_asap`, as a plugin would.
void declare_swap_asap(protocol::Registry& registry);

}  // namespace herald::plugins
