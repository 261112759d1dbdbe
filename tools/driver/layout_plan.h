#pragma once

#include <string>
#include <vector>

#include "herald/kernel/layout.h"
#include "herald/models/repeater/network.h"
#include "herald/tools/driver/options.h"

namespace herald {

struct LayoutPlan {
    Layout layout;
    bool stations_lag = false;
    std::vector<std::string> notes;  ///< Where the plan departs from what the options asked for.
};

/// Chooses the lookahead, and seats every node on one of `workers`. The same arguments give the same plan.
/// Throws `InputError` if the partition is to come from the file and that gives a router no group.
LayoutPlan plan_layout(const repeater::Network& network, const RunOptions& options, std::uint32_t workers);

}  // namespace herald
