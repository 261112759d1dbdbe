#include "herald/tools/placement/placement_graph.h"

#include <algorithm>
#include <array>
#include <numeric>

#include "herald/tools/placement/lookahead.h"

namespace herald::placement {
namespace {

/// Roughly what a barrier between ranks takes.
constexpr double seconds_of_meeting = 1e-5;

/// If all the traffic were cut, the run would be longer by about this share. The workers share out the messages, but
/// all of them wait for the global QSM.
double price_of_cut(const LoadEstimate& expected_load, std::uint32_t workers) {
    return 0.5 + (uses_memories(expected_load) ? workers / 25.0 : 0);
}

std::vector<double> scaled_to(std::vector<double> numbers, double sum) {
    const double total = std::accumulate(numbers.begin(), numbers.end(), 0.0);
    for (double& number : numbers) number = total > 0 ? number / total * sum : 0;
    return numbers;
}

/// Whether the usual link would allow a longer window with a lagging station.
bool lagging_pays(const Topology& topology) {
    std::array<std::vector<Time>, 2> limits;
    for (const Channel& channel : topology.channels) {
        const bool reports = topology.nodes[index_of(channel.from)].station;
        if (!reports && !topology.nodes[index_of(channel.to)].station) continue;
        limits[reports ? 1 : 0].push_back(window_if_cut(topology, channel, reports));
    }
    const auto median = [](std::vector<Time>& times) {
        const auto middle = times.begin() + std::ssize(times) / 2;
        std::nth_element(times.begin(), middle, times.end());
        return times.empty() ? Time{0} : *middle;
    };
    return median(limits[1]) > median(limits[0]);
}

/// By channel, the longest window if it is cut. A lagging station on the cut lags behind its own rank too, so then
/// the quickest of all its reports counts.
std::vector<Time> windows_if_cut(const Topology& topology, LookaheadMode mode) {
    const bool lag = mode != LookaheadMode::quantum && lagging_pays(topology);
    std::vector<Time> of_station(topology.nodes.size(), never);
    for (const Channel& channel : topology.channels) {
        if (!lag || !topology.nodes[index_of(channel.from)].station) continue;
        Time& limit = of_station[index_of(channel.from)];
        limit = std::min(limit, window_if_cut(topology, channel, true));
    }
    std::vector<Time> windows;
    windows.reserve(topology.channels.size());
    for (const Channel& channel : topology.channels) {
        windows.push_back(std::min(window_if_cut(topology, channel, lag), of_station[index_of(channel.from)]));
    }
    return windows;
}

}  // namespace

std::uint32_t first_station(const Topology& topology) {
    return static_cast<std::uint32_t>(std::ranges::count(topology.nodes, false, &NodeInfo::station));
}

bool uses_memories(const LoadEstimate& expected_load) {
    return std::ranges::any_of(expected_load.memories, [](double memories) { return memories > 0; });
}

std::vector<partitioner::Route> links_of(const Topology& topology) {
    const std::uint32_t first = first_station(topology);
    std::vector<partitioner::Route> links(topology.nodes.size() - first);
    for (const Channel& channel : topology.channels) {
        if (!channel.quantum) continue;
        const std::uint32_t low = std::min(index_of(channel.from), index_of(channel.to));
        const std::uint32_t high = std::max(index_of(channel.from), index_of(channel.to));
        if (high < first) {
            links.push_back({low, high});
        } else {
            links[high - first].push_back(low);
        }
    }
    return links;
}

partitioner::Network network_of(const Topology& topology, const LoadEstimate& expected_load,
                                const PlacementOptions& options, std::uint32_t workers) {
    // Threads meet at each step, and so do ranks unless they can wait for at least two.
    const Time step = choose_lookahead(topology, options.lookahead).step;
    const auto window_within = [&](Time limit) {
        limit = std::min({limit, topology.other_delay, longest_delay});
        return (workers > options.threads && !options.relaxed && limit >= step + step ? limit : step).seconds();
    };
    const std::vector<Time> limits = windows_if_cut(topology, options.lookahead);
    // Where the work is not known, the shortest window is taken to hold ten times as much as a barrier costs.
    const double work =
        expected_load.work_rate > 0 ? expected_load.work_rate : 10 * workers * seconds_of_meeting / step.seconds();

    partitioner::Network network{
        {scaled_to(expected_load.load, work), {}}, first_station(topology), {seconds_of_meeting, window_within(never)}};
    const std::vector<double> messages =
        scaled_to(expected_load.traffic, price_of_cut(expected_load, workers) * work / workers);
    network.graph.edges.reserve(topology.channels.size());
    for (std::size_t index = 0; index < topology.channels.size(); ++index) {
        const Channel& channel = topology.channels[index];
        network.graph.edges.push_back(
            {index_of(channel.from), index_of(channel.to), messages[index], window_within(limits[index])});
    }
    return network;
}

}  // namespace herald::placement
