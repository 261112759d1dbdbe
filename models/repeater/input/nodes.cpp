#include <algorithm>
#include <unordered_map>

#include <fmt/core.h>

#include "herald/models/repeater/input/readers.h"
#include "herald/models/repeater/input/scenario_keys.h"
#include "herald/models/scenario/check_keys.h"
#include "herald/support/diagnostics.h"

namespace herald::repeater {
namespace {

constexpr std::size_t max_links = std::size_t{1} << 23U;
constexpr std::uint64_t max_memories = qsm::Qubit::max_sites;

std::string_view name_of(Json entry) { return Fields(entry)[key::name].text().value_or(""); }

}  // namespace

Nodes::Nodes(const Fields& top, Network& network, Findings& findings)
    : network_(network), findings_(findings), templates_(top, findings) {
    const Json nodes = top[key::nodes].list();
    const Json connections = top[key::qconnections].list();
    const std::size_t count = nodes.size() + connections.size();
    if (count >= max_nodes) {
        findings.errors.add(nodes ? nodes : connections,
                            fmt::format("there are {} nodes, and the limit is {}", count, max_nodes - 1));
        return;
    }

    std::vector<Json> routers;
    std::vector<Json> stations;
    for (const Json entry : nodes) {
        if (name_of(entry).empty()) continue;
        const std::optional<std::size_t> type = Fields(entry)[key::node_type].choice();
        (!type ? others_ : key::node_types[*type] == "BSMNode" ? stations : routers).push_back(entry);
    }
    names_.reserve(routers.size() + stations.size());
    network.routers.reserve(routers.size());
    network.links.reserve(stations.size());

    for (const Json entry : routers) add_router(entry);
    for (const Json entry : stations) add_station(entry, name_of(entry), false);
    add_midway_stations(connections);
    for (const Json entry : others_) leave_out(entry);
    if (nodes) check_totals(nodes);
}

void Nodes::add_router(Json entry) {
    const Fields node(entry);
    add_name(entry, name_of(entry));
    hardware::Template& components = templates_.of(node);
    router_templates_.push_back(&components);
    RouterSpec& router = network_.routers.emplace_back(RouterSpec{hardware::read_node_info(node), {}});
    router.memories = static_cast<std::uint32_t>(node[key::router_memories].count().value_or(0));
    router.memory = components.memory(network_.formalism);
    router.gate_fidelity = node[key::gate_fidelity].number().value_or(1);
    router.measurement_fidelity = node[key::measurement_fidelity].number().value_or(1);

    const Fields swapping = components.fields().inside(key::swapping);
    router.swap_success = swapping[key::swap_success].number().value_or(1);
    const Field degradation = swapping[key::swap_degradation];
    if (degradation.json() || network_.formalism != qsm::Formalism::bell_diagonal) {
        router.swap_degradation = degradation.number().value_or(1);
    }
}

void Nodes::add_station(Json entry, std::string_view name, bool midway) {
    const Fields node(entry);
    add_name(entry, name);
    hardware::Template& components = templates_.of(node);
    network_.links.push_back({hardware::read_node_info(node), components.bsm(), {}, {}});
    network_.links.back().name = name;
    stations_.push_back({entry, &components, midway});
}

void Nodes::add_midway_stations(Json connections) {
    std::unordered_map<std::string, std::uint32_t> uses;
    for (const Json entry : connections) {
        const Fields connection(entry);
        const std::optional<std::string_view> first = connection[key::node1].text();
        const std::optional<std::string_view> other = connection[key::node2].text();
        if (!first || !other || !connection[key::connection_type].valid()) continue;

        std::string& name = made_names_.emplace_back(fmt::format("BSM.{}.{}", *first, *other));
        if (const std::uint32_t use = ++uses[name]; use > 1) name += fmt::format(".{}", use);
        add_station(entry, name, true);
    }
}

/// If a fibre or a request turns out to name the node, the error about that hides this warning.
void Nodes::leave_out(Json entry) {
    add_name(entry, name_of(entry));
    for (const Json member : entry) member.mark_used();
    const std::optional<std::string_view> type = Fields(entry)[key::node_type].text();
    if (!type) return;
    findings_.ignored.fold(entry,
                           fmt::format("is left out, with its classical channels: it has no quantum channel, and "
                                       "Herald has no nodes of type {}{}",
                                       in_quotes(*type), suggestion(*type, key::node_types)));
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
    if (network_.routers.empty()) std::ranges::for_each(others_, [this](Json entry) { report_type(entry); });
}

void Nodes::report_type(Json entry) const {
    const Field type = Fields(entry)[key::node_type];
    if (!type.text()) return;
    findings_.errors.add(type.json(), "other type", *type.text(),
                         [&] { return describe_mismatch(type.json(), key::node_type); });
}

std::optional<std::uint32_t> Nodes::resolve(Json reference) const {
    const std::optional<std::uint32_t> number = names_.resolve(reference, findings_);
    if (!number || *number < network_.node_count()) return number;
    report_type(others_[*number - network_.node_count()]);
    return std::nullopt;
}

std::optional<NodeId> Nodes::router(Json reference) const {
    const std::optional<std::uint32_t> number = resolve(reference);
    if (!number) return std::nullopt;
    if (*number < network_.routers.size()) return NodeId{*number};
    findings_.errors.add(reference, in_quotes(reference.text()) + " is a station, and a router is needed here");
    return std::nullopt;
}

std::optional<std::uint32_t> Nodes::link(Json reference) const {
    const std::optional<std::uint32_t> number = resolve(reference);
    if (!number) return std::nullopt;
    if (*number >= network_.routers.size()) return *number - static_cast<std::uint32_t>(network_.routers.size());
    findings_.errors.add(reference, in_quotes(reference.text()) +
                                        " is a router, and a station is needed here; to join two routers, use "
                                        "\"qconnections\"");
    return std::nullopt;
}

}  // namespace herald::repeater
