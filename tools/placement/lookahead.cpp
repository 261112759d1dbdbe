#include "herald/tools/placement/lookahead.h"

#include <algorithm>

namespace herald {
namespace {

/// The least that any channel allows. Those of the stations in `left_out` do not count.
Time step_with(const Topology& topology, bool stations_lag, const std::vector<bool>& left_out = {}) {
    Time step = std::min(topology.other_delay, longest_delay);
    for (const Channel& channel : topology.channels) {
        if (!left_out.empty() && (left_out[index_of(channel.from)] || left_out[index_of(channel.to)])) continue;
        step = std::min(step, window_if_cut(topology, channel, stations_lag));
    }
    return step;
}

Lookahead choose_step(const Topology& topology, LookaheadMode mode, const std::vector<bool>& left_out = {}) {
    const Time quantum = step_with(topology, false, left_out);
    const Time lagging = mode == LookaheadMode::quantum ? Time{0} : step_with(topology, true, left_out);
    const Time step = std::max(quantum, lagging);
    return {step, step, lagging > quantum, false};
}

/// Where `border` lags, all its reports count, since it lags behind its own rank too.
Time window_with(const Topology& topology, std::span<const std::uint32_t> ranks, const std::vector<bool>& border) {
    Time window = std::min(topology.other_delay, longest_delay);
    for (const Channel& channel : topology.channels) {
        const bool is_cut = ranks[index_of(channel.from)] != ranks[index_of(channel.to)];
        if (is_cut || (!border.empty() && border[index_of(channel.from)])) {
            window = std::min(window, window_if_cut(topology, channel, !border.empty()));
        }
    }
    return window;
}

}  // namespace

Time window_if_cut(const Topology& topology, const Channel& channel, bool stations_lag) {
    if (!stations_lag) return channel.delay;
    if (topology.nodes[index_of(channel.to)].station) return never;
    return topology.nodes[index_of(channel.from)].station ? Time{channel.delay.ps / 2} : channel.delay;
}

std::vector<bool> border_stations(const Topology& topology, std::span<const std::uint32_t> ranks) {
    std::vector<bool> border(topology.nodes.size());
    for (const Channel& channel : topology.channels) {
        if (ranks[index_of(channel.from)] == ranks[index_of(channel.to)]) continue;
        for (const NodeId end : {channel.from, channel.to})
            border[index_of(end)] = topology.nodes[index_of(end)].station;
    }
    return border;
}

Lookahead choose_lookahead(const Topology& topology, LookaheadMode mode, std::span<const std::uint32_t> ranks) {
    const Lookahead uniform = choose_step(topology, mode);
    if (std::ranges::adjacent_find(ranks, std::not_equal_to()) == ranks.end()) return uniform;

    const std::vector<bool> border = border_stations(topology, ranks);
    const Time prompt_window = window_with(topology, ranks, {});
    const Time lagging_window = mode == LookaheadMode::quantum ? Time{0} : window_with(topology, ranks, border);
    const bool border_lags = lagging_window > prompt_window;
    Lookahead wide = border_lags ? choose_step(topology, mode, border) : choose_step(topology, LookaheadMode::quantum);
    wide.border_lags = border_lags;
    wide.window = std::max(prompt_window, lagging_window);
    wide.step = std::min(wide.step, wide.window);
    wide.window.ps -= wide.window.ps % wide.step.ps;

    // A step that needs the global QSM can take two barriers in a wide window, so less than this gains nothing.
    return wide.window.ps >= 2 * uniform.window.ps && wide.step >= uniform.step ? wide : uniform;
}

}  // namespace herald
