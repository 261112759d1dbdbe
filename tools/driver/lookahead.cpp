#include "herald/tools/driver/lookahead.h"

#include <algorithm>

namespace herald {
namespace {

Lookahead lookahead_with(const Outline& outline, bool stations_lag, std::span<const std::uint32_t> workers) {
    const Time longest = std::min(outline.other_delay, longest_delay);
    Lookahead lookahead{longest, longest, stations_lag};
    for (const Channel& channel : outline.channels) {
        const Time limit = window_if_cut(outline, channel, stations_lag);
        lookahead.step = std::min(lookahead.step, limit);
        if (workers.empty() || workers[index_of(channel.from)] != workers[index_of(channel.to)]) {
            lookahead.window = std::min(lookahead.window, limit);
        }
    }
    return lookahead;
}

}  // namespace

Time window_if_cut(const Outline& outline, const Channel& channel, bool stations_lag) {
    if (!stations_lag) return channel.delay;
    if (outline.nodes[index_of(channel.to)].station) return never;
    return outline.nodes[index_of(channel.from)].station ? Time{channel.delay.ps / 2} : channel.delay;
}

Lookahead choose_lookahead(const Outline& outline, LookaheadMode mode, std::span<const std::uint32_t> workers) {
    const Lookahead quantum = lookahead_with(outline, false, workers);
    if (mode == LookaheadMode::quantum) return quantum;
    const Lookahead lagging = lookahead_with(outline, true, workers);
    return lagging.step > quantum.step ? lagging : quantum;
}

}  // namespace herald
