#include "herald/models/repeater/input/nodes.h"

#include <unordered_map>

#include <fmt/core.h>

#include "herald/models/repeater/input/scenario_keys.h"
#include "herald/support/diagnostics.h"

namespace herald::repeater {
namespace {

constexpr std::size_t max_links = std::size_t{1} << 23U;
constexpr std::uint64_t max_memories = qsm::Qubit::max_sites;

void read_common(const Fields& node, std::string_view name, NodeSpec& spec) {
    spec.name = name;
    spec.seed = node[key::seed].count().value_or(0);
    if (const auto group = node[key::group].count()) spec.group = static_cast<std::uint32_t>(*group);
}

std::string_view name_of(Json entry) { return Fields(entry)[key::name].text().value_or(""); }

}  // namespace

Nodes::Nodes(const Fields& top, Hardware& hardware, Network& network, Findings& findings)
    : network_(network), findings_(findings) {
    const Json nodes = top[key::nodes].list();
    const Json connections = top[key::qconnections].list();
    const std::size_t count = nodes.size() + connections.size();
    if (count >= max_nodes) {
        findings.errors.add(nodes ? nodes : connections,
                            fmt::format("there are {} nodes, and the limit is {}", count, max_nodes - 1));
        return;
    }

    std::array<std::vector<Json>, key::node_types.size() + 1> by_type;
    for (const Json entry : nodes) {
        if (name_of(entry).empty()) continue;
        by_type[Fields(entry)[key::node_type].choice().value_or(key::node_types.size())].push_back(entry);
    }
    const auto& [routers, stations, untyped] = by_type;
    names_.reserve(routers.size() + stations.size());
    network.routers.reserve(routers.size());
    network.links.reserve(stations.size());

    for (const Json entry : routers) add_router(entry, hardware);
    for (const Json entry : stations) add_station({entry, false}, name_of(entry), hardware);
    add_midway_stations(connections, hardware);
    for (const Json entry : untyped) add_name(entry, name_of(entry));
    if (nodes) check_totals(nodes);
}

void Nodes::add_router(Json entry, Hardware& hardware) {
    const Fields node(entry);
    const std::string_view name = name_of(entry);
    add_name(entry, name);
    RouterSpec& router = network_.routers.emplace_back(hardware.router(node));
    read_common(node, name, router);
    router.memories = static_cast<std::uint32_t>(node[key::router_memories].count().value_or(0));
    router.gate_fidelity = node[key::gate_fidelity].number().value_or(1);
    router.measurement_fidelity = node[key::measurement_fidelity].number().value_or(1);
}

void Nodes::add_station(Station station, std::string_view name, Hardware& hardware) {
    const Fields node(station.entry);
    add_name(station.entry, name);
    read_common(node, name, network_.links.emplace_back(hardware.station(node)));
    stations_.push_back(station);
}

void Nodes::add_midway_stations(Json connections, Hardware& hardware) {
    std::unordered_map<std::string, std::uint32_t> uses;
    for (const Json entry : connections) {
        const Fields connection(entry);
        const std::optional<std::string_view> first = connection[key::node1].text();
        const std::optional<std::string_view> other = connection[key::node2].text();
        if (!first || !other || !connection[key::connection_type].valid()) continue;

        std::string& name = made_names_.emplace_back(fmt::format("BSM.{}.{}", *first, *other));
        if (const std::uint32_t use = ++uses[name]; use > 1) name += fmt::format(".{}", use);
        add_station({entry, true}, name, hardware);
    }
}

void Nodes::add_name(Json entry, std::string_view name) {
    if (!names_.add(name)) findings_.errors.add(entry, "another node has the name " + in_quotes(name) + " too");
}

void Nodes::check_totals(Json nodes) const {
    std::uint64_t memories = 0;
    for (const RouterSpec& router : network_.routers) memories += router.memories;
    if (memories > max_memories) {
        findings_.errors.add(nodes, fmt::format("there are {} memories, and the limit is {}", memories, max_memories));
    }
    if (network_.links.size() >= max_links) {
        findings_.errors.add(
            nodes, fmt::format("there are {} links, and the limit is {}", network_.links.size(), max_links - 1));
    }
    if (nodes.size() == 0) findings_.errors.add(nodes, "is empty; a network needs routers");
}

std::optional<NodeId> Nodes::router(Json reference) const {
    const std::optional<std::uint32_t> number = names_.resolve(reference, findings_);
    if (!number || *number >= network_.node_count()) return std::nullopt;
    if (*number < network_.routers.size()) return NodeId{*number};
    findings_.errors.add(reference, in_quotes(reference.text()) + " is a station, and a router is needed here");
    return std::nullopt;
}

std::optional<std::uint32_t> Nodes::link(Json reference) const {
    const std::optional<std::uint32_t> number = names_.resolve(reference, findings_);
    if (!number || *number >= network_.node_count()) return std::nullopt;
    if (*number >= network_.routers.size()) return *number - static_cast<std::uint32_t>(network_.routers.size());
    findings_.errors.add(reference, in_quotes(reference.text()) +
                                        " is a router, and a station is needed here; to join two routers, use "
                                        "\"qconnections\"");
    return std::nullopt;
}

}  // namespace herald::repeater
