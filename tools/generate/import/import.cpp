#include "herald/tools/generate/import/import.h"

#include <algorithm>
#include <unordered_map>
#include <unordered_set>

#include <fmt/core.h>

#include "herald/support/diagnostics.h"
#include "herald/support/trimmed.h"
#include "herald/support/wording.h"
#include "herald/tools/generate/import/delays.h"
#include "herald/tools/generate/import/lengths.h"

namespace herald::generate {
namespace {

/// Each node's label, or else its id. Nodes that share a label have their ids added to it.
std::vector<std::string> router_names(GraphFile& file) {
    const std::string label = file.nodes.first_named({"label", "name"});
    std::vector<std::string> names;
    std::unordered_map<std::string, std::uint32_t> uses;
    for (const Element& node : file.nodes.list) {
        file.check_length(node.offset, node.id);
        const std::string& name = names.emplace_back(file.value(file.nodes, node, label).value_or(node.id));
        // An XML reference such as &#xD800; gives such bytes. In JSON, all of them would be one character.
        if (end_of_utf8(name) < name.size() || end_of_utf8(node.id) < node.id.size()) {
            file.fail(node.offset, fmt::format("the id or the label of {} is not valid Unicode", in_quotes(name)));
        }
        ++uses[name];
    }
    std::vector<std::string_view> changed;
    for (std::size_t node = 0; node < names.size(); ++node) {
        std::string& name = names[node];
        if (uses[name] == 1 && !name.empty()) continue;
        const std::string suffix = fmt::format("#{}", file.nodes.list[node].id);
        for (name += suffix; !uses.emplace(name, 1).second;) name += suffix;
        changed.push_back(name);
    }
    if (!changed.empty()) {
        file.note(fmt::format("for {} whose label is not unique, the id is added to it, as in {}",
                              counted(changed.size(), "node"), in_quotes(changed.front())));
    }
    return names;
}

/// The Internet Topology Zoo marks a point where the lines of a map meet, and no equipment is shown, as a "hyperedge".
std::vector<bool> find_junctions(std::span<const std::string> names, GraphFile& file) {
    const std::string mark = file.nodes.first_named({"hyperedge", "junction"});
    if (mark.empty()) return std::vector<bool>(names.size());
    std::vector<bool> junctions;
    for (const Element& node : file.nodes.list) {
        const std::string_view value = without_zero_fraction(file.value(file.nodes, node, mark).value_or("0"));
        junctions.push_back(value == "1" || same_but_for_case(value, "true") || same_but_for_case(value, "yes"));
    }
    if (const auto first = std::ranges::find(junctions, true); first != junctions.end()) {
        file.note(
            fmt::format("{} marks {} of the drawing, such as {}; a junction becomes a router that only "
                        "relays, and no generated request begins or ends there",
                        in_quotes(mark), counted(std::ranges::count(junctions, true), "junction"),
                        in_quotes(names[first - junctions.begin()])));
    }
    return junctions;
}

/// Leaves out those from a node to itself.
std::vector<EdgeFibre> edges_between_nodes(GraphFile& file) {
    std::unordered_map<std::string_view, std::uint32_t> places;
    for (const Element& node : file.nodes.list) {
        if (!places.emplace(node.id, static_cast<std::uint32_t>(places.size())).second) {
            file.fail(node.offset, fmt::format("another node has the id {} too", in_quotes(node.id)));
        }
    }
    std::vector<EdgeFibre> edges;
    for (const Element& edge : file.edges.list) {
        const auto place_of = [&](const std::string& id) {
            auto found = places.find(id);
            if (found == places.end()) found = places.find(without_zero_fraction(trimmed(id)));
            if (found == places.end()) found = places.find(id + ".0");
            if (found == places.end()) file.fail(edge.offset, fmt::format("no node has the id {}", in_quotes(id)));
            return found->second;
        };
        const routes::Fibre fibre{place_of(edge.source), place_of(edge.target)};
        if (fibre.a != fibre.b) edges.push_back({&edge, fibre});
    }
    if (edges.empty()) file.fail("has no edge between two nodes");
    if (const std::size_t loops = file.edges.list.size() - edges.size(); loops > 0) {
        file.note(fmt::format("left out {} from a node to itself", counted(loops, "edge")));
    }
    return edges;
}

/// A link works both ways, and no route would take any but the shortest between two routers.
std::vector<routes::Fibre> shortest_of_parallel(std::span<const EdgeFibre> edges, GraphFile& file) {
    std::vector<routes::Fibre> fibres;
    std::map<Edge, std::size_t> places;
    for (const auto& [edge, fibre] : edges) {
        const auto [place, is_new] = places.emplace(std::minmax(fibre.a, fibre.b), fibres.size());
        if (is_new) fibres.push_back(fibre);
        fibres[place->second].metres = std::min(fibres[place->second].metres, fibre.metres);
    }
    if (fibres.size() < edges.size()) {
        file.note(fmt::format("left out {} parallel or opposite to another: two routers get one link, the shortest",
                              counted(edges.size() - fibres.size(), "edge")));
    }
    return fibres;
}

void note_oddities(std::span<const routes::Fibre> fibres, std::span<const std::string> names, GraphFile& file) {
    const auto note_links = [&](std::string_view remark, const auto& test) {
        const auto first = std::ranges::find_if(fibres, test);
        if (first == fibres.end()) return;
        file.note(fmt::format("{} {}; the first joins {} and {}", counted(std::ranges::count_if(fibres, test), "link"),
                              remark, in_quotes(names[first->a]), in_quotes(names[first->b])));
    };
    note_links("of length 0, without loss", [](const routes::Fibre& fibre) { return fibre.metres == 0; });
    note_links("of over 200 km, where under 1 attempt in 10,000 succeeds",
               [](const routes::Fibre& fibre) { return fibre.metres > 200e3; });

    const std::vector<std::uint32_t> islands = routes::FibreMap(names.size(), fibres).islands();
    const std::size_t count = std::unordered_set(islands.begin(), islands.end()).size();
    if (count == 1) return;
    const auto apart = std::ranges::max_element(islands) - islands.begin();
    file.note(fmt::format("the network is in {} parts, and flows stay inside them; no route joins {} and {}",
                          grouped(count), in_quotes(names.front()), in_quotes(names[apart])));
}

FibreGraph topology_of(GraphFile& file, const LengthOptions& lengths, std::optional<double> distance) {
    std::vector<EdgeFibre> edges = edges_between_nodes(file);
    FibreGraph topology{router_names(file), {}};
    topology.junctions = find_junctions(topology.names, file);
    if (distance) {
        for (EdgeFibre& edge : edges) edge.fibre.metres = *distance;
    } else {
        measure(edges, topology, lengths, file);
    }
    topology.fibres = shortest_of_parallel(edges, file);
    note_oddities(topology.fibres, topology.names, file);
    return topology;
}

}  // namespace

/// A station of `qconnections` reports in half the delay between its routers, so it needs no channels of its own.
Imported import_scenario(const Source& graph, const LengthOptions& lengths, const RepeaterOptions& options) {
    GraphFile file = read_graph_file(graph);
    const FibreGraph topology = topology_of(file, lengths, options.distance);
    const Time least_delay = options.classical_delay.value_or(default_classical_delay);
    const Plan plan(topology, options.workload.value_or(Workload::flows), options, least_delay);
    const Delays delays = light_delays(topology, plan.routes(), least_delay);

    ScenarioText text;
    text.key("classical_delay").value(delays.other.ps);
    plan.write_settings(text);
    plan.write_routers(text);
    std::uint64_t seed = first_node_seed(options.seed);
    const auto connection = [&](std::string_view list, std::uint32_t a, std::uint32_t b) -> JsonWriter& {
        return text.entry(list).member("node1", topology.names[a]).member("node2", topology.names[b]);
    };
    for (const routes::Fibre& fibre : topology.fibres) {
        JsonWriter& json = connection("qconnections", fibre.a, fibre.b).key("distance").shortest(fibre.metres);
        json.member("attenuation", attenuation).member("seed", seed++).member("template", "station").end();
    }
    for (const auto& [ends, delay] : delays.listed) {
        connection("cconnections", ends.first, ends.second).member("delay", delay.ps).end();
    }
    plan.write_requests(text);
    return {std::move(text).finish(), std::move(file.notes)};
}

}  // namespace herald::generate
