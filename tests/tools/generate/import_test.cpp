#include "herald/tools/generate/import/import.h"

#include <cmath>
#include <map>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "herald/support/random.h"
#include "herald/tests/harness/runs.h"
#include "herald/tests/tools/generate/support.h"

namespace herald::generate {
namespace {

/// Metres, by the names of the two routers in the file's order.
using Lengths = std::map<std::string, double>;

Imported imported(const std::string& bytes, const LengthOptions& lengths = {}, const RepeaterOptions& options = {}) {
    return import_scenario({"graph", bytes}, lengths, options);
}

std::string sample(const std::string& name) { return test::project_file("tests/data/graphs/" + name); }

Lengths lengths_of(const Imported& graph) {
    const repeater::Network network = network_of(graph.scenario);
    Lengths lengths;
    for (const repeater::LinkSpec& link : network.links) {
        const auto [a, b] = std::minmax(link.arms[0].router, link.arms[1].router);
        lengths[network.router(a).name + "|" + network.router(b).name] =
            std::round(link.arms[0].length + link.arms[1].length);
    }
    return lengths;
}

void expect_note(const Imported& graph, const std::string& text) {
    const auto has_text = [&](const std::string& note) { return note.find(text) != std::string::npos; };
    EXPECT_TRUE(std::ranges::any_of(graph.notes, has_text)) << text << testing::PrintToString(graph.notes);
}

std::string gml_pair(const std::string& first_node, const std::string& edge) {
    return fmt::format("graph [\nnode [ id 0 {} ]\nnode [ id 1 ]\nedge [ source 0 target 1 {} ]\n]", first_node, edge);
}

std::string graphml_pair(const std::string& declaration, const std::string& name) {
    return fmt::format(R"({0}<graphml><key id="k" for="edge" attr.name="length"><default>2 km</default></key>
<graph><edge source="{1}" target="b"/><node id="{1}"/><node id="b"/></graph></graphml>)",
                       declaration, name);
}

TEST(Import, ReadsWhatNetworkXWrites) {
    const auto scaled = [](double unit) {
        return Lengths{{"Zürich \"HB\"|R&D <lab>", 5 * unit}, {"R&D <lab>|東京", 12 * unit}, {"東京|7", 8 * unit}};
    };
    for (const char* name : {"networkx.graphml", "networkx.gml"}) {
        const Imported graph = imported(sample(name), {.unit = 1000});
        EXPECT_EQ(lengths_of(graph), scaled(1000));
        expect_note(graph, "lengths are the edges' \"length\"");
        expect_note(graph, "left out 1 edge from a node to itself");
        expect_note(graph, "left out 2 edges parallel or opposite");
        EXPECT_EQ(lengths_of(imported(sample(name), {.plane = "x,y", .unit = 50})), scaled(50));
        expect_refusal([&] { imported(sample(name)); }, "is \"5\", in no known unit; give --unit");
        expect_refusal([&] { imported(sample(name), {.attribute = "weight", .unit = 1}); }, "4 of 5 edges is unknown");
        expect_refusal([&] { imported(sample(name), {.attribute = "lenght"}); }, "did you mean \"length\"");
        expect_refusal([&] { imported(sample(name), {.plane = "x,y"}); }, "--plane needs --unit");
    }
    EXPECT_EQ(lengths_of(imported(sample("networkx.gml"), {.plane = "pos", .unit = 2})), scaled(2));
}

/// The great circles are from the angle between the two places' vectors.
TEST(Import, ReadsTheStyleOfTheTopologyZoo) {
    for (const char* name : {"zoo.graphml", "zoo.gml"}) {
        expect_refusal([&] { imported(sample(name)); }, "as \"None\" has no coordinates. The length of 1 of 6 edges");
        const Imported graph = imported(sample(name), {.missing = 700}, {.duration = Time{1000}});
        const Lengths expected{{"Paris#0|London", 343771},
                               {"Paris#0|Liège", 304383},
                               {"Paris#0|Paris#3", 0},
                               {"Liège|None", 700},
                               {"Suva|Apia", 1150746}};
        EXPECT_EQ(lengths_of(graph), expected);
        for (const char* note : {"great circles", "2 nodes whose label is not unique", "1 link of length 0",
                                 "3 links of over 200 km", "in 3 parts", "--missing-length is the length of 1 of 6"}) {
            expect_note(graph, note);
        }
        const auto requests = test::run(graph.scenario).requests;
        EXPECT_EQ(requests.size(), 6U) << "AT&T has no link, and one node is a junction";
        for (const auto& request : requests) EXPECT_TRUE(request.approved());
        for (const auto& [link, metres] : lengths_of(imported(sample(name), {}, {.distance = 5}))) EXPECT_EQ(metres, 5);
    }
}

std::string case_file(const std::string& name) { return test::project_file("tests/data/cases/" + name); }

/// Returns the two routers of each request, as in "a>b".
std::vector<std::string> requests_of(const Imported& graph) {
    std::vector<std::string> ends;
    const nlohmann::json scenario = nlohmann::json::parse(graph.scenario);
    for (const auto& request : scenario.at("requests")) {
        ends.push_back(request["initiator"].get<std::string>() + ">" + request["responder"].get<std::string>());
    }
    return ends;
}

TEST(Import, AJunctionOnlyRelays) {
    const std::string graphml = R"(<graphml><key id="h" for="node" attr.name="Hyperedge"><default>false</default></key>
        <graph><node id="west"><data key="lat">50</data><data key="lon">8</data></node>
        <node id="east"><data key="lat">50</data><data key="lon">8.3</data></node>
        <node id="None"><data key="h">True</data></node>
        <edge source="west" target="None"/><edge source="east" target="None"/></graph></graphml>)";
    for (const std::string& text : {case_file("junction.gml"), graphml}) {
        const Imported graph = imported(text);
        expect_note(graph, "marks 1 junction of the drawing, such as \"None\"");
        expect_note(graph, "placed 1 junction without coordinates");
        EXPECT_EQ(requests_of(graph), (std::vector<std::string>{"west>east", "east>west"}));
        // 0.15 degrees of the parallel at 50 degrees north.
        EXPECT_EQ(lengths_of(graph), (Lengths{{"west|None", 10721}, {"east|None", 10721}}));
        EXPECT_EQ(lengths_of(imported(text, {.missing = 700})), (Lengths{{"west|None", 700}, {"east|None", 700}}));
    }
}

TEST(Import, FlowsFindTheirEndsBeyondAnyNumberOfJunctions) {
    // A chain with two routers far inside it, and a larger island that has only one.
    std::string gml = "graph [";
    for (int node = 0; node < 300; ++node) {
        gml += fmt::format(" node [ id {} hyperedge {:d} ]", node, node != 5 && node != 90 && node != 200);
        if (node != 0 && node != 100) gml += fmt::format(" edge [ source {} target {} ]", node - 1, node);
    }
    gml += " ]";
    EXPECT_EQ(requests_of(imported(gml, {}, {.distance = 5})), (std::vector<std::string>{"5>90", "90>5"}));
    EXPECT_EQ(requests_of(imported(gml, {}, {.distance = 5, .workload = Workload::end_to_end})),
              std::vector<std::string>{"5>90"});
    for (const Workload workload : {Workload::flows, Workload::end_to_end}) {
        expect_refusal([&] { imported(gml_pair("hyperedge 1", "length \"1 km\""), {}, {.workload = workload}); },
                       "no route joins two nodes that are not junctions");
    }
}

/// Half a degree of the parallel at 52 degrees north, and 0.3 degrees of a meridian.
TEST(Import, ReadsSndlibAsXmlAndAsText) {
    const Imported xml = imported(case_file("sndlib_chain.xml"));
    EXPECT_EQ(lengths_of(xml), (Lengths{{"West|Mid", 34229}, {"Mid|North", 33359}}));
    expect_note(xml, "left out 1 demand ");
    const Imported text = imported(sample("sndlib.txt"));
    EXPECT_EQ(text.scenario, xml.scenario);
    expect_note(text, "left out 2 demands ");
    EXPECT_EQ(
        imported("# no heading\r\nnodes(West(4, 52) Mid(4.5,52) North(4.5 52.3))\rLINKS(a(West Mid) b(Mid North))")
            .scenario,
        xml.scenario);
    EXPECT_EQ(lengths_of(imported(sample("sndlib.txt"), {.attribute = "routing_cost", .unit = 1000})),
              (Lengths{{"West|Mid", 40000}, {"Mid|North", 35500}}));
}

TEST(Import, NeverTakesSndlibsPixelsForDegrees) {
    const std::string xml = R"(<network><networkStructure><nodes coordinatesType="pixel">
        <node id="a"><coordinates><x>0</x><y>0</y></coordinates></node>
        <node id="b"><coordinates><x>3</x><y>4</y></coordinates></node></nodes>
        <links><link><source>a</source><target>b</target></link></links></networkStructure></network>)";
    for (const std::string& text : {xml, std::string("NODES ( a ( 0 100 ) b ( 3 104 ) ) LINKS ( L ( a b ) )")}) {
        expect_refusal([&] { imported(text); }, "those of a drawing, not degrees; give --plane x,y");
        EXPECT_EQ(lengths_of(imported(text, {.plane = "x,y", .unit = 1000})), (Lengths{{"a|b", 5000}}));
    }
}

TEST(Import, NamesWhatIsWrongWithAnSndlibFile) {
    const std::string nodes = "NODES (\na ( 1 2 )\nb ( 1 3 )\n)\n";
    const auto xml = [](const std::string& structure) {
        return "<network>\n<networkStructure>" + structure + "</networkStructure></network>";
    };
    const std::vector<std::pair<std::string, std::string>> cases{
        {"?SNDlib native format; type: solution; version: 1.0\n", "of the type \"solution\""},
        {"?SNDlib native format; type: network; version: 1.0\n", "without nodes"},
        {nodes + "LINKS ( )", "without links"},
        {nodes + "?SNDlib", "graph:5: a second network"},
        {nodes + "LINK ( )", "graph:5: SNDlib has no section \"LINK\""},
        {nodes + "LINKS (\nL ( a b )", "graph:5: the file ends inside \"LINKS\""},
        {nodes + "LINKS (\nL ( a c )\n)", "graph:6: no node has the id \"c\""},
        {nodes + "LINKS (\nL ( a )\n)", "graph:6: SNDlib needs the target of the link \"L\", not \")\""},
        {nodes + "LINKS (\nL ( a b ) 0 0 ( 1 2 )\n)", "a number for the routing_cost of the link \"L\""},
        {nodes + "LINKS (\nL ( a b ) 0 0 0 0 ( 1 2\nM ( b a )\n)", "graph:7: SNDlib needs a number or \")\" among"},
        {"NODES (\nNew York ( 1 2 )\n)", "as an id has no spaces"},
        {"NODES (\na ( 4,5 52,0 )\n)", "after the two coordinates of \"a\""},
        {"NODES (\na\nb\n) LINKS ( L ( a b ) )", "cannot tell the lengths"},
        {"<network/>", "has no <networkStructure>"},
        {xml("<nodes><node/></nodes>"), "graph:2: this <node> has no \"id\""},
        {xml("<nodes><node id='a'><coordinates><x>1</x></coordinates></node></nodes>"), "has no <y>"},
        {xml("<links><link><source>a</source></link></links>"), "this <link> has no <target>"},
        {xml("<nodes coordinatesType='polar'/>"), "\"coordinatesType\" is \"polar\""},
    };
    for (const auto& one : cases) expect_refusal([&] { imported(one.first); }, one.second);
}

TEST(Import, MessagesTakeAsLongAsLightAlongTheFibres) {
    constexpr std::uint32_t count = 20;
    for (std::uint64_t seed = 0; seed < 8; ++seed) {
        Random random(seed);
        std::string gml = "graph [";
        std::vector light(count, std::vector<std::int64_t>(count, latest_time.ps));
        for (std::uint32_t node = 0; node < count; ++node) gml += fmt::format(" node [ id {} ]", node);
        for (std::uint32_t edge = 1; edge < count + 5; ++edge) {
            const std::uint64_t a = 1 + (edge - 1) % (count - 1);
            const std::uint64_t b = random.below(a);
            const auto km = static_cast<std::int64_t>(1 + random.below(190));
            gml += fmt::format(" edge [ source {} target {} dist {} ]", a, b, km);
            light[a][b] = light[b][a] = std::min(light[a][b], km * 5'000'000);
        }
        std::int64_t longest = 0;
        for (std::uint32_t via = 0; via < count; ++via) {
            for (std::uint32_t pair = 0; pair < count * count; ++pair) {
                std::int64_t& direct = light[pair / count][pair % count];
                direct = std::min(direct, light[pair / count][via] + light[via][pair % count]);
                if (via == count - 1 && pair / count != pair % count) longest = std::max(longest, direct);
            }
        }
        const std::int64_t least = 100'000'000;
        const repeater::Network network =
            network_of(imported(gml + "]", {.unit = 1000}, {.classical_delay = Time{least}, .seed = seed}).scenario);
        const auto delay = [&](NodeId a, NodeId b) { return network.classical.delay(a, b).value_or(Time{}).ps; };
        EXPECT_EQ(delay(NodeId{count}, NodeId{0}), longest) << "the delay of pairs that are not listed";
        for (std::uint32_t pair = 0; pair < count * count; ++pair) {
            if (pair / count == pair % count) continue;
            ASSERT_GE(delay(NodeId{pair / count}, NodeId{pair % count}),
                      std::max(least, light[pair / count][pair % count]));
        }
        for (const repeater::LinkSpec& link : network.links)
            EXPECT_GE(link.arms[0].report_delay, link.arms[0].photon_delay);
        for (const repeater::FixedRequest& request : network.requests) {
            const auto joins_ends = [&](const repeater::LinkSpec& link) {
                return std::minmax(link.arms[0].router, link.arms[1].router) ==
                       std::minmax(request.initiator, request.responder);
            };
            if (std::ranges::any_of(network.links, joins_ends)) continue;
            EXPECT_EQ(delay(request.initiator, request.responder),
                      std::max(least, light[index_of(request.initiator)][index_of(request.responder)]));
        }
    }
}

TEST(Import, DecodesEncodingsAndEntities) {
    const Lengths expected{{"é€|b", 2000}};
    EXPECT_EQ(lengths_of(imported("\xEF\xBB\xBF" + graphml_pair("", "é&#x20AC;"))), expected);
    EXPECT_EQ(lengths_of(imported(graphml_pair("<?xml version='1.0' encoding='ISO-8859-15'?>", "\xE9\xA4"))), expected);
    std::string wide = "\xFF\xFE";
    for (const char byte : graphml_pair("<?xml version='1.0' encoding='ISO-8859-1'?>", "\xE9&#8364;"))
        wide += {byte, '\0'};
    EXPECT_EQ(lengths_of(imported(wide)), expected);

    const Imported latin =
        imported(gml_pair("label \"\xE9&eacute;&yuml;&#x41;&amp;lt; &x; &#55296;\"", "length \"3m\""));
    EXPECT_EQ(lengths_of(latin), (Lengths{{"ééÿA&lt; &x; &#55296;|1", 3}}));
    expect_note(latin, "read as Latin-1");
}

TEST(Import, TakesCommentsInnerListsAndPrefixes) {
    const std::string gml = R"(Creator "yFiles" # a comment [
graph[node[id "a" graphics[x 0 y 0 Line[point[x 9]]]]node[id "b" graphics[x +3. y 4E0]]edge[source "a" target "b"]])";
    EXPECT_EQ(lengths_of(imported(gml, {.plane = "graphics.x, graphics.y", .unit = 1})), (Lengths{{"a|b", 5}}));
    const std::string xml = R"xml(<g:graphml xmlns:g="u"><g:key id="p" attr.name="pos"/><g:graph>
<g:node id="a"><g:data key="p">(0, 0)</g:data><g:graph><g:node id="b"><g:data key="p">[0 <!-- -->9<![CDATA[0]]>]</g:data></g:node>
</g:graph></g:node><g:edge source="a" target="b"/></g:graph></g:graphml>)xml";
    EXPECT_EQ(lengths_of(imported(xml, {.lat_lon = "pos"})), (Lengths{{"a|b", 10'007'557}}));
}

TEST(Import, ReadsFilesAsPeopleTypeThem) {
    const Lengths expected{{"São Paulo|東京", 2000}, {"東京|2", 3000}};
    for (const char* text : {
             R"(GRAPH [ Node [ ID 0 Label "São Paulo" ] node [ id 1 label "東京" ] node [ id 2 ]
                EDGE [ Source 0 Target 1 LENGTH 2 ] edge [ source 1 target 2 length 3 ] ])",
             R"(graph [ node [ id 0.0, label 'São Paulo', ], node [ id 1 label “東京”,] node [ id 2.00 ]
                edge [ source 0, target 1.0, length 2.0, ], edge [ source 1 target 2 length 3 ], ])",
             "graph [ /* node [ id 0 ] */ node [ id\u00A00 label \"São Paulo\" ] node [ id 1 label \"東京\" ]\f node [ "
             "id 2 ]"
             "edge [ source 0 target 1 // was length 5\r length 2 ] edge [ source 1 target 2 length 3 ] ] # end",
             R"(<!DOCTYPE graphml SYSTEM "graphml.dtd"><GraphML><Key ID="n" For="Node" Attr.Name="label"/>
                <key id="k" for="EDGE" attr.name="length"><Default> 3 </Default></key><Graph>
                <Node ID="0"><Data Key="n">São Paulo</Data></Node><node id="1.0"><data key="n">東京</data></node>
                <node id="2"/><EDGE Source="0.0" Target="1"><data key="Length">2</data></EDGE>
                <edge source="1.0" target=" 2 "/></Graph></GraphML>)",
         }) {
        EXPECT_EQ(lengths_of(imported(text, {.unit = 1000})), expected) << text;
        EXPECT_EQ(lengths_of(imported(text, {.attribute = "Length", .unit = 1000})), expected) << text;
    }
    const std::string both = gml_pair("", "l 1 L 2");
    EXPECT_EQ(lengths_of(imported(both, {.attribute = "l", .unit = 1})), (Lengths{{"0|1", 1}}));
    EXPECT_EQ(lengths_of(imported(both, {.attribute = "L", .unit = 1})), (Lengths{{"0|1", 2}}));
    expect_note(imported(graphml_pair("<?xml version='1.0' encoding='ISO-8859-1'?>", "é")), "looks like UTF-8");
}

TEST(Import, NamesStayUnique) {
    const Imported graph = imported(R"(graph [ node [ id 0 label "a" ] node [ id 1 label "a" ] node [ id 2 label "a#0" ]
        edge [ source 0 target 1 ] edge [ source 1 target 2 ] ])",
                                    {}, {.distance = 1});
    EXPECT_EQ(lengths_of(graph), (Lengths{{"a#0#0|a#1", 1}, {"a#1|a#0", 1}}));
}

TEST(Import, BadFilesAreRefusedWithPlaceAndCause) {
    const std::vector<std::pair<std::string, std::string>> cases{
        {" \n", "graph: is empty"},
        {"\x1F\x8B\x08", "is compressed"},
        {"{\"nodes\": []}", "looks like JSON"},
        {"a b", "neither GraphML nor GML"},
        {"graph [\nnode [ id 0", "graph:2: the file ends inside this \"node\""},
        {"graph [ label \"x ]", "no closing quote"},
        {"graph [ label 'x\n y' ]", "no closing quote"},
        {"graph [ /* ]", "a comment begins that is not closed"},
        {"graph [ node [ id ] ]", "needs a value after \"id\""},
        {"graph [ ] ]", "needs a key here"},
        {"graph [ ]\ngraph [ ]", "graph:2: a second graph"},
        {"graph [ node [ label 0 ] ]", "this node has no \"id\""},
        {"graph [ node [ id 0 ]\nnode [ id 0 ] ]", "graph:2: another node has the id \"0\""},
        {"graph [ node [ id 0 ] edge [ source 0 target 1 ] ]", "no node has the id \"1\""},
        {"graph [ node [ id 0 ] edge [ source 0 target 0 ] ]", "has no edge between two nodes"},
        {gml_pair("x 1 y 2", "weight 2"), "The edges have \"weight\". The nodes have \"x\", \"y\"."},
        {gml_pair("", "length \"1,5\""), "graph:4: the \"length\" of the edge between \"0\" and \"1\" is \"1,5\""},
        {gml_pair("", "length \"-1 m\""), "is -1 m long"},
        {gml_pair("", "length NAN"), "has no \"length\""},
        {gml_pair("", "length \"1 m\" key 0 length \"2 m\""), "is \"1 m, 2 m\""},
        {gml_pair("lat 100 lon 0", ""),
         "graph:2: the \"lat\" of \"0\" is \"100\", and must be a latitude from -90 to 90"},
        {gml_pair("", "length 1,5"), "is \"1,5\""},
        {graphml_pair("", "&#xD800;"), "graph:2: the id or the label of \"\\xed\\xa0\\x80\" is not valid Unicode"},
        {"<svg/>", "not GraphML"},
        {"<graphml>\n<graph>\n<node id='a'></graph>", "graph:3: is not whole XML"},
        {"<graphml><graph/>\n<graph/></graphml>", "graph:2: a second <graph>"},
        {"<graphml><graph><hyperedge/></graph></graphml>", "<hyperedge>"},
        {"<graphml><graph><edge source='a'/></graph></graphml>", "this <edge> has no \"target\""},
        {"<?xml encoding='klingon'?><graphml/>", "the encoding \"klingon\" is unknown"},
        {graphml_pair("", "\xE9"), "graph:2: is not valid Unicode"},
    };
    for (const auto& one : cases) expect_refusal([&] { imported(one.first); }, one.second);
}

}  // namespace
}  // namespace herald::generate
