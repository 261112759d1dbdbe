#pragma once

#include <string>
#include <vector>

#include "herald/kernel/layout.h"
#include "herald/models/model.h"
#include "herald/tools/driver/options.h"

namespace herald {

struct LayoutPlan {
    Layout layout;
    bool stations_lag = false;
    std::vector<std::string> notes;  ///< Where the plan departs from what the options asked for.
};

/// Seats every node on one of `workers`, and chooses the lookahead. The same arguments give the same plan.
LayoutPlan plan_layout(const Model& model, const Outline& outline, const RunOptions& options, std::uint32_t workers);

}  // namespace herald
