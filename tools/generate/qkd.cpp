#include <algorithm>
#include <cmath>

#include "herald/support/diagnostics.h"
#include "herald/tools/generate/scenario_text.h"
#include "herald/tools/generate/shapes.h"

namespace herald::generate {
namespace {

/// Sorted. Each ordered pair has the same chance, and the gaps between those taken are drawn, not the pairs.
std::vector<Edge> random_arcs(std::uint32_t nodes, double degree, Random& random) {
    const std::uint64_t others = nodes - 1;
    const double rate = -std::log1p(-degree / static_cast<double>(others));
    const auto gap = [&] { return std::floor(random.exponential() / rate); };
    std::vector<Edge> arcs;
    for (double place = gap(); place < static_cast<double>(nodes * others);) {
        const auto from = static_cast<std::uint32_t>(static_cast<std::uint64_t>(place) / others);
        const auto to = static_cast<std::uint32_t>(static_cast<std::uint64_t>(place) % others);
        arcs.emplace_back(from, to < from ? to : to + 1);
        check_link_count(arcs.size());
        place += 1 + gap();
    }
    return arcs;
}

}  // namespace

std::string qkd_scenario(const QkdOptions& options) {
    if (options.nodes < 2 || options.nodes > most_routers) {
        throw InputError(fmt::format("--nodes: {} is not from 2 to {}", options.nodes, most_routers));
    }
    if (!(options.degree > 0 && options.degree <= options.nodes - 1)) {
        throw InputError(fmt::format("--degree: must be above 0 and at most {}, the number of other nodes, but is {}",
                                     options.nodes - 1, options.degree));
    }
    Random random(options.seed);
    const std::vector<Edge> arcs = random_arcs(options.nodes, options.degree, random);
    if (arcs.empty()) throw InputError("this graph came out with no channel; raise --degree, or take another --seed");
    const auto between = [&](std::uint64_t low, std::uint64_t high) { return low + random.below(high - low + 1); };

    ScenarioText text;
    text.value("stop_time", options.duration.ps);
    text.list("nodes");
    for (std::uint32_t node = 0; node < options.nodes; ++node) {
        text.entry(R"("name":"n{}","type":"QKDNode","seed":{})", node, first_node_seed(options.seed) + node);
    }
    text.list("qchannels");
    for (const auto& [from, to] : arcs) {
        const std::uint64_t metres = between(5'000, 15'000);
        const std::uint64_t hertz = between(1'000'000, 100'000'000);
        text.entry(
            R"("source":"n{}","destination":"n{}","distance":{},"attenuation":{},"LightSource":{{"frequency":{}}})",
            from, to, metres, attenuation, hertz);
    }
    text.list("cconnections");
    for (const auto& [from, to] : arcs) {
        if (to < from && std::binary_search(arcs.begin(), arcs.end(), Edge{to, from})) continue;
        text.entry(R"("node1":"n{}","node2":"n{}","delay":1000000000)", from, to);
    }
    return std::move(text).finish();
}

}  // namespace herald::generate
