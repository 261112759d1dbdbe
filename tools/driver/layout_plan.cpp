#include "herald/tools/driver/layout_plan.h"

#include <fmt/core.h>

#include "herald/models/scenario/diagnostics.h"
#include "herald/tools/driver/assignment.h"
#include "herald/tools/driver/lookahead.h"

namespace herald {

LayoutPlan plan_layout(const Model& model, const Outline& outline, const RunOptions& options, std::uint32_t workers) {
    LayoutPlan plan;
    const std::vector<std::uint32_t> parts = assign_workers(model, outline, options, workers, plan.notes);
    const Lookahead lookahead = choose_lookahead(outline, options.lookahead, parts);
    plan.stations_lag = lookahead.stations_lag;
    if (options.lookahead == LookaheadMode::half_classical && !plan.stations_lag) {
        plan.notes.push_back(
            fmt::format("--lookahead half-classical would give no more than the {} ps of quantum; using quantum",
                        lookahead.step.ps));
    }

    Layout& layout = plan.layout;
    layout.workers = workers;
    layout.stop_time = outline.stop_time.value_or(latest_time + picosecond);
    layout.lookahead = lookahead.step;
    for (std::size_t node = 0; node < parts.size(); ++node) {
        layout.names.push_back(printable(outline.nodes[node].name));
        layout.seats.push_back({parts[node], plan.stations_lag && outline.nodes[node].station});
    }
    return plan;
}

}  // namespace herald
