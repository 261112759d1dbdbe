#include <algorithm>
#include <array>

#include "herald/models/scenario/read_scenario.h"
#include "herald/support/diagnostics.h"
#include "herald/tests/fuzz/target.h"
#include "herald/tools/generate/import/import.h"

// An input is a digit, which picks the flags, and then a GraphML, GML or SNDlib file.

namespace herald::fuzz {
namespace {

bool read_graph(std::string_view input) {
    static const std::array<generate::LengthOptions, 5> lengths{
        {{.missing = 700}, {.unit = 1000}, {.plane = "x,y", .unit = 1}, {.plane = "pos", .unit = 1, .missing = 0}, {}}};
    if (input.empty()) return false;
    const std::size_t choice = static_cast<unsigned char>(input[0] - '0') % lengths.size();
    generate::RepeaterOptions options;
    if (choice == 3) options.workload = generate::Workload::end_to_end;
    if (choice == 4) options.distance = 1000;

    generate::Imported imported;
    try {
        imported = generate::import_scenario({"graph", std::string(input.substr(1))}, lengths[choice], options);
    } catch (const InputError& error) {
        return refused(error);
    }
    std::ranges::for_each(imported.notes, require_printable);
    // What the import writes must never be refused.
    read_scenario(std::array{Source{"imported.json", imported.scenario}}, {});
    return true;
}

Inputs graph_seeds() {
    const auto graph = [](const char* choice, const char* name) {
        return choice + sample("tests/data/graphs/" + std::string(name));
    };
    const char* const graphml =
        "0<graphml><key id='k' attr.name='dist'><default>2 km</default></key><graph><node id='a'/><node id='b'/>"
        "<edge source='a' target='b'/></graph></graphml>";
    return {graph("0", "zoo.gml"),
            graph("0", "zoo.graphml"),
            graph("0", "sndlib.txt"),
            graph("2", "sndlib.txt"),
            "0" + sample("tests/data/cases/sndlib_chain.xml"),
            "0" + sample("tests/data/cases/junction.gml"),
            graph("1", "networkx.graphml"),
            graph("2", "networkx.graphml"),
            graph("3", "networkx.gml"),
            "4graph[node[id 0 label \"a\"]node[id 1 g[x 1]]node[id 2]edge[source 0 target 1]edge[source 1 target 2]]",
            graphml};
}

}  // namespace

Target graph_target() {
    return {"graph",
            read_graph,
            graph_seeds,
            {"<!DOCTYPE g [<!ENTITY e 'x'>]>",
             "&e;",
             "&#xD800;",
             "&#0;",
             "&#27;",
             "&#x202e;",
             "&uuml;",
             "<![CDATA[",
             "]]>",
             "<!--",
             "-->",
             "<graph>",
             "</graph>",
             "<hyperedge/>",
             " hyperedge 1 ",
             "?SNDlib",
             "NODES (",
             "LINKS (",
             ")",
             "pixel",
             "<?xml encoding='latin1'?>",
             "\xFF\xFE",
             "#",
             "/*",
             "*/",
             "\u00A0",
             "\u201C",
             "NAN",
             "INF",
             "NP.FLOAT64(",
             "_networkx_list_start",
             "BSM.a.1.auto",
             ".0"},
            replace_number};
}

}  // namespace herald::fuzz
