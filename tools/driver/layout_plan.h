#pragma once

#include <string>
#include <vector>

#include "herald/kernel/sync/scheme.h"
#include "herald/models/scenario/model.h"
#include "herald/tools/driver/options.h"

namespace herald {

/// Where each node runs, and how the workers keep in step.
struct LayoutPlan {
    Layout layout;
    Scheme scheme;
    bool stations_lag = false;
    std::vector<std::string> notes;  ///< On rank 0: where the plan departs from what the options asked for.
};

/// Places every node, and chooses the lookahead and the scheme. All ranks call this together, and get the same plan. An
/// `InputError` comes on all ranks.
LayoutPlan plan_layout(const Model& model, const Topology& topology, const RunOptions& options, Transport& transport);

}  // namespace herald
