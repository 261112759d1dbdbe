#include "herald/tools/generate/generate.h"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "herald/models/scenario/listed_channels.h"
#include "herald/support/diagnostics.h"
#include "herald/tools/generate/plan.h"
#include "herald/tools/generate/shapes.h"

namespace herald::generate {
namespace {

/// Stations are nodes of their own, so that their reports take the whole classical delay, as in the paper. Their
/// seeds count up from `seed`.
void write_stations(const FibreGraph& topology, std::uint64_t seed, ScenarioText& text) {
    const auto station = [](const routes::Fibre& fibre) { return fmt::format("b{}_{}", fibre.a, fibre.b); };
    for (const routes::Fibre& fibre : topology.fibres) {
        JsonWriter& json = text.entry("nodes").member("name", station(fibre)).member("type", "BSMNode");
        json.member("seed", seed++).member("template", "station").end();
    }
    for (const routes::Fibre& fibre : topology.fibres) {
        for (const std::uint32_t router : {fibre.a, fibre.b}) {
            JsonWriter& json = text.entry("qchannels").member("source", topology.names[router]);
            json.member("destination", station(fibre)).key("distance").shortest(fibre.metres / 2);
            json.member("attenuation", attenuation).end();
        }
    }
}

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

std::string repeater_scenario(const ShapeOptions& shape, const RepeaterOptions& options) {
    const bool chain = shape.shape == Shape::linear;
    const double metres = options.distance.value_or(chain ? 1'000 : 10'000);
    const Time delay = options.classical_delay.value_or(std::max(default_classical_delay, light_delay(metres)));

    FibreGraph topology;
    Random random(split(options.seed, 0));
    for (const auto& [a, b] : edges_of(shape, random)) topology.fibres.push_back({a, b, metres});
    for (std::uint32_t router = 0; router < shape.routers; ++router) {
        topology.names.push_back(fmt::format("r{}", router));
    }
    const Plan plan(topology, options.workload.value_or(chain ? Workload::end_to_end : Workload::flows), options,
                    delay);

    ScenarioText text;
    text.key("classical_delay").value(delay.ps);
    plan.write_settings(text);
    plan.write_routers(text);
    write_stations(topology, first_node_seed(options.seed), text);
    plan.write_requests(text);
    return std::move(text).finish();
}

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
    const auto name = [](std::uint32_t node) { return fmt::format("n{}", node); };
    text.key("stop_time").value(options.duration.ps);
    for (std::uint32_t node = 0; node < options.nodes; ++node) {
        const std::uint64_t seed = first_node_seed(options.seed) + node;
        text.entry("nodes").member("name", name(node)).member("type", "QKDNode").member("seed", seed).end();
    }
    for (const auto& [from, to] : arcs) {
        JsonWriter& json = text.entry("qchannels").member("source", name(from)).member("destination", name(to));
        json.member("distance", between(5'000, 15'000)).member("attenuation", attenuation);
        json.key("LightSource").begin_object().member("frequency", between(1'000'000, 100'000'000)).end().end();
    }
    for (const auto& [from, to] : arcs) {
        if (to < from && std::binary_search(arcs.begin(), arcs.end(), Edge{to, from})) continue;
        JsonWriter& json = text.entry("cconnections").member("node1", name(from)).member("node2", name(to));
        json.member("delay", 1'000'000'000).end();
    }
    return std::move(text).finish();
}

}  // namespace herald::generate
