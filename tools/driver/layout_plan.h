#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "herald/kernel/sync/scheme.h"
#include "herald/models/scenario/model.h"
#include "herald/tools/driver/options.h"

namespace herald {

/// Returns each node's worker, below `workers`. The same arguments give the same answer. A line is added to `notes`
/// wherever that departs from the options. Throws `InputError` if the method is `file` and a router has no group.
std::vector<std::uint32_t> assign_workers(const Model& model, const Topology& topology, const RunOptions& options,
                                          std::uint32_t workers, std::vector<std::string>& notes);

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
