#include "herald/tools/placement/quality.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace herald::placement {
namespace {

Balance balance_of(const std::vector<double>& weights, const Assignment& assignment, std::uint32_t parts) {
    Balance balance{partitioner::part_sums(weights, assignment, parts)};
    const double mean = std::accumulate(balance.by_part.begin(), balance.by_part.end(), 0.0) / parts;
    if (mean <= 0) return balance;
    double squares = 0;
    for (const double sum : balance.by_part) squares += (sum / mean - 1) * (sum / mean - 1);
    balance.cv = std::sqrt(squares / parts);
    balance.max_over_mean = std::ranges::max(balance.by_part) / mean;
    return balance;
}

}  // namespace

Quality quality_of(const Topology& topology, const LoadEstimate& expected_load, const Assignment& assignment,
                   std::uint32_t parts) {
    Quality quality;
    quality.load = balance_of(expected_load.load, assignment, parts);
    quality.memories = balance_of(expected_load.memories, assignment, parts);
    if (uses_memories(expected_load)) quality.memory_cv = quality.memories.cv;
    quality.max_over_mean = (quality.memory_cv ? quality.memories : quality.load).max_over_mean;

    const auto apart = [&](auto a, auto b) {
        return assignment[static_cast<std::uint32_t>(a)] != assignment[static_cast<std::uint32_t>(b)];
    };
    const auto is_cut = [&](const auto& nodes) { return std::ranges::adjacent_find(nodes, apart) != nodes.end(); };
    quality.flows = expected_load.flows.size();
    quality.cut_flows = std::ranges::count_if(expected_load.flows, is_cut);
    const std::vector<partitioner::Route> links = links_of(topology);
    quality.links = links.size();
    quality.cut_links = std::ranges::count_if(links, is_cut);

    const double traffic = std::accumulate(expected_load.traffic.begin(), expected_load.traffic.end(), 0.0);
    for (std::size_t index = 0; index < topology.channels.size(); ++index) {
        const Channel& channel = topology.channels[index];
        if (!apart(channel.from, channel.to)) continue;
        if (channel.quantum) ++quality.cut_channels;
        if (traffic > 0) quality.cut_traffic_share += expected_load.traffic[index] / traffic;
    }
    return quality;
}

}  // namespace herald::placement
