#include "herald/tools/driver/layout_plan.h"

#include <algorithm>
#include <cmath>
#include <set>
#include <stdexcept>
#include <string>
#include <vector>

#include <fmt/core.h>

#include "herald/kernel/sync/neighbors.h"
#include "herald/kernel/sync/relaxed.h"
#include "herald/kernel/sync/scheme.h"
#include "herald/models/scenario/model.h"
#include "herald/support/diagnostics.h"
#include "herald/support/wording.h"
#include "herald/tools/driver/first_rank.h"
#include "herald/tools/driver/options.h"
#include "herald/tools/placement/lookahead.h"
#include "herald/tools/placement/placement_methods.h"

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

/// An adapting window stops here, in lookaheads, if no timeout stops it before.
constexpr double widest_adaptive = 256;

std::vector<std::vector<std::uint32_t>> neighbors_by_rank(const Model& model, const Topology& topology,
                                                          const Layout& layout) {
    const auto groups = model.communication_groups();
    if (!groups && (topology.other_delay != never || model.states())) return {};

    const auto rank_of = [&](NodeId node) { return layout.placements[index_of(node)].worker / layout.threads; };
    std::vector<std::set<std::uint32_t>> joined(layout.ranks);
    for (const Channel& channel : topology.channels) {
        joined[rank_of(channel.from)].insert(rank_of(channel.to));
        joined[rank_of(channel.to)].insert(rank_of(channel.from));
    }
    for (std::size_t index = 0; groups && index < groups->size(); ++index) {
        std::set<std::uint32_t> ranks;
        for (const NodeId node : (*groups)[index]) ranks.insert(rank_of(node));
        for (const std::uint32_t rank : ranks) joined[rank].insert(ranks.begin(), ranks.end());
    }
    std::vector<std::vector<std::uint32_t>> neighbors;
    for (std::uint32_t rank = 0; rank < layout.ranks; ++rank) {
        joined[rank].erase(rank);
        neighbors.emplace_back(joined[rank].begin(), joined[rank].end());
    }
    return neighbors;
}

WidthPolicy plan_width_policy(const Model& model, const SyncOptions& sync, const Layout& layout,
                              std::vector<std::string>& notes) {
    const Time least = layout.lookahead;
    const auto times = [&](double multiple) {
        return Time{
            std::llround(std::min(multiple * static_cast<double>(least.ps), static_cast<double>(longest_delay.ps)))};
    };
    const std::optional<Time> timeout = model.shortest_timeout();
    if (!timeout || layout.ranks == 1) {
        notes.push_back(fmt::format("--sync relaxed: {}, so the window stays at the lookahead",
                                    timeout ? "one rank waits for no other" : "this model can take no message late"));
        return {WidthPolicy::Aim::fixed, least};
    }
    WidthPolicy width_policy{WidthPolicy::Aim::fixed, sync.width.value_or(times(sync.width_in_lookaheads)),
                             sync.late_share};
    if (!sync.width && sync.width_in_lookaheads == 0) {
        width_policy.aim = sync.for_speed ? WidthPolicy::Aim::speed : WidthPolicy::Aim::late_share;
        width_policy.widest = times(widest_adaptive);
    }
    const Time allowed = std::clamp(width_policy.widest, least, std::max(least, Time{(timeout->ps - 1) / 2}));
    if (width_policy.aim == WidthPolicy::Aim::fixed && allowed != width_policy.widest) {
        notes.push_back(fmt::format("--relax: the window is {}, since it must be {}", with_unit(allowed),
                                    allowed > width_policy.widest
                                        ? "at least the lookahead"
                                        : "less than half the model's shortest timeout of " + with_unit(*timeout)));
    }
    width_policy.widest = allowed;
    return width_policy;
}

/// Chooses the synchronisation scheme, and adds what it needs to `layout`, whose nodes must be placed already. A line
/// is added to `notes` wherever this departs from the options.
Scheme plan_sync(const Model& model, const Topology& topology, const RunOptions& options, Layout& layout,
                 std::vector<std::string>& notes) {
    if (options.sync.mode == SyncMode::neighbor) {
        layout.neighbors = neighbors_by_rank(model, topology, layout);
        return neighbor_scheme(options.sync.partner_chance, options.seed);
    }
    if (options.sync.mode == SyncMode::relaxed) {
        const WidthPolicy width_policy = plan_width_policy(model, options.sync, layout, notes);
        layout.relaxed = true;
        layout.slack = width_policy.widest - layout.lookahead;
        return relaxed_scheme(width_policy);
    }
    return run_windows;
}

}  // namespace

std::vector<std::uint32_t> assign_workers(const Model& model, const Topology& topology, const RunOptions& options,
                                          std::uint32_t workers, std::vector<std::string>& notes) {
    if (const std::vector<std::uint32_t>& ready = options.assignment; !ready.empty()) {
        if (ready.size() == topology.nodes.size() && std::ranges::max(ready) < workers) return ready;
        throw std::invalid_argument("the assignment is for other nodes, or for more workers");
    }
    const LoadEstimate expected_load =
        workers > 1 && placement::needs_load_estimate(options.partition) ? model.load_estimate() : LoadEstimate{};
    return placement::place_nodes(topology, expected_load, placement::built_in_costs(), options.placement(), workers,
                                  notes);
}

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
