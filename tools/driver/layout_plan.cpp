#include "herald/tools/driver/layout_plan.h"

#include <fmt/core.h>

#include "herald/support/diagnostics.h"
#include "herald/tools/driver/assignment.h"
#include "herald/tools/driver/first_rank.h"
#include "herald/tools/driver/lookahead.h"
#include "herald/tools/driver/sync_plan.h"

namespace herald {
namespace {

std::vector<std::uint32_t> shared_assignment(const Model& model, const Topology& topology, const RunOptions& options,
                                             Transport& transport, std::vector<std::string>& notes) {
    std::vector<std::uint32_t> workers;
    on_first_rank(transport, [&] {
        workers = assign_workers(model, topology, options, transport.ranks() * options.threads, notes);
    });
    share_list(transport, workers);
    return workers;
}

}  // namespace

LayoutPlan plan_layout(const Model& model, const Topology& topology, const RunOptions& options, Transport& transport) {
    LayoutPlan plan;
    const std::vector<std::uint32_t> workers = shared_assignment(model, topology, options, transport, plan.notes);
    std::vector<std::uint32_t> ranks = workers;
    for (std::uint32_t& rank : ranks) rank /= options.threads;

    // A relaxed run has its own way to meet less often. Its border lags in any case, so that no photon is late.
    const bool relaxed = options.sync.mode == SyncMode::relaxed;
    const Lookahead lookahead =
        choose_lookahead(topology, options.lookahead, std::span(ranks).first(relaxed ? 0 : ranks.size()));
    plan.stations_lag = lookahead.stations_lag || lookahead.border_lags;
    if (options.lookahead == LookaheadMode::half_classical && !plan.stations_lag) {
        plan.notes.push_back(
            fmt::format("--lookahead half-classical would give no more than the {} ps of quantum; using quantum",
                        lookahead.window.ps));
    }

    Layout& layout = plan.layout;
    layout.ranks = transport.ranks();
    layout.threads = options.threads;
    layout.lookahead = lookahead.step;
    layout.window = lookahead.window;
    layout.stop_time = topology.stop_time.value_or(latest_time + picosecond);
    const std::vector<bool> border = border_stations(topology, ranks);
    for (std::size_t node = 0; node < workers.size(); ++node) {
        TimelineKind timeline_kind =
            lookahead.stations_lag && topology.nodes[node].station ? TimelineKind::lagging : TimelineKind::prompt;
        if (border[node] && (relaxed || lookahead.border_lags)) timeline_kind = TimelineKind::border;
        layout.names.push_back(printable(topology.nodes[node].name));
        layout.placements.push_back({workers[node], timeline_kind});
    }
    plan.scheme = plan_sync(model, topology, options, layout, plan.notes);
    return plan;
}

}  // namespace herald
