#pragma once

#include <string>
#include <vector>

#include "herald/kernel/sync/scheme.h"
#include "herald/models/scenario/model.h"
#include "herald/tools/driver/options.h"

namespace herald {

/// Chooses the scheme, and adds what that needs to a layout whose nodes are seated. `notes` gains where this departs
/// from what the options asked for.
Scheme plan_sync(const Model& model, const Topology& topology, const RunOptions& options, Layout& layout,
                 std::vector<std::string>& notes);

}  // namespace herald
