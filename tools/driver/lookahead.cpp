#include "herald/tools/driver/lookahead.h"

#include <algorithm>

namespace herald {
namespace {

/// The least that any channel allows. Those of the stations in `left_out` do not count.
Time step_with(const Outline& outline, bool stations_lag, const std::vector<bool>& left_out = {}) {
    Time step = std::min(outline.other_delay, longest_delay);
    for (const Channel& channel : outline.channels) {
        if (!left_out.empty() && (left_out[index_of(channel.from)] || left_out[index_of(channel.to)])) continue;
        step = std::min(step, window_if_cut(outline, channel, stations_lag));
    }
    return step;
}

Lookahead choose_step(const Outline& outline, LookaheadMode mode, const std::vector<bool>& left_out = {}) {
    const Time quantum = step_with(outline, false, left_out);
    const Time lagging = mode == LookaheadMode::quantum ? Time{0} : step_with(outline, true, left_out);
    const Time step = std::max(quantum, lagging);
    return {step, step, lagging > quantum, false};
}

/// Where `border` lags, all its reports count, since it lags behind its own rank too.
Time window_with(const Outline& outline, std::span<const std::uint32_t> ranks, const std::vector<bool>& border) {
    Time window = std::min(outline.other_delay, longest_delay);
    for (const Channel& channel : outline.channels) {
        const bool is_cut = ranks[index_of(channel.from)] != ranks[index_of(channel.to)];
        if (is_cut || (!border.empty() && border[index_of(channel.from)])) {
            window = std::min(window, window_if_cut(outline, channel, !border.empty()));
        }
    }
    return window;
}

}  // namespace

Time window_if_cut(const Outline& outline, const Channel& channel, bool stations_lag) {
    if (!stations_lag) return channel.delay;
    if (outline.nodes[index_of(channel.to)].station) return never;
    return outline.nodes[index_of(channel.from)].station ? Time{channel.delay.ps / 2} : channel.delay;
}

std::vector<bool> border_stations(const Outline& outline, std::span<const std::uint32_t> ranks) {
    std::vector<bool> border(outline.nodes.size());
    for (const Channel& channel : outline.channels) {
        if (ranks[index_of(channel.from)] == ranks[index_of(channel.to)]) continue;
        for (const NodeId end : {channel.from, channel.to})
            border[index_of(end)] = outline.nodes[index_of(end)].station;
    }
    return border;
}

Lookahead choose_lookahead(const Outline& outline, LookaheadMode mode, std::span<const std::uint32_t> ranks) {
    const Lookahead uniform = choose_step(outline, mode);
    if (std::ranges::adjacent_find(ranks, std::not_equal_to()) == ranks.end()) return uniform;

    const std::vector<bool> border = border_stations(outline, ranks);
    const Time prompt_window = window_with(outline, ranks, {});
    const Time lagging_window = mode == LookaheadMode::quantum ? Time{0} : window_with(outline, ranks, border);
    const bool border_lags = lagging_window > prompt_window;
    Lookahead wide = border_lags ? choose_step(outline, mode, border) : choose_step(outline, LookaheadMode::quantum);
    wide.border_lags = border_lags;
    wide.window = std::max(prompt_window, lagging_window);
    wide.step = std::min(wide.step, wide.window);
    wide.window.ps -= wide.window.ps % wide.step.ps;

    // A step that needs the global QSM can take two meetings in a wide window, so less than this gains nothing.
    return wide.window.ps >= 2 * uniform.window.ps && wide.step >= uniform.step ? wide : uniform;
}

}  // namespace herald
