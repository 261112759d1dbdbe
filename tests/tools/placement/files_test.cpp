#include <functional>

#include <gtest/gtest.h>

#include "herald/support/diagnostics.h"
#include "herald/tests/tools/placement/support.h"
#include "herald/tools/placement/measured_load.h"
#include "herald/tools/placement/saved_files.h"
#include "herald/tools/results/csv.h"
#include "herald/tools/run/result_folder.h"

namespace herald::placement {
namespace {

void expect_refusal(const std::function<void()>& read, const std::string& message) {
    try {
        read();
        ADD_FAILURE() << "no error like: " << message;
    } catch (const InputError& error) {
        EXPECT_NE(std::string(error.what()).find(message), std::string::npos) << error.what();
    }
}

Topology topology_with(const std::vector<std::string>& names) {
    Topology topology;
    for (const std::string& name : names) topology.nodes.emplace_back().name = name;
    return topology;
}

const std::vector<std::string> awkward_names{"'=a",       "=a",     "-1",           " @b", "a,b;c",
                                             "say \"x\"", "'plain", "two\r\nlines", " ",   "Zürich\t😀"};

TEST(AssignmentFile, KeepsAnyName) {
    const Topology topology = topology_with(awkward_names);
    const Assignment parts{3, 1, 0, 2, 2, 1, 0, 3, 1, 2};
    const Source file{"a.json", assignment_json(topology, "hash", parts, 4)};
    std::vector<std::string> notes;
    EXPECT_EQ(read_assignment(file, topology, "hash", 4, notes), parts);
    EXPECT_TRUE(notes.empty());
    EXPECT_EQ(read_assignment(file, topology, "other", 2, notes), (Assignment{1, 0, 0, 1, 1, 0, 0, 1, 0, 1}));
    ASSERT_EQ(notes.size(), 2U);
    EXPECT_NE(notes[0].find("another scenario"), std::string::npos);
    EXPECT_NE(notes[1].find("each worker takes 2"), std::string::npos);
}

TEST(AssignmentFile, NamesWhatIsWrongAndWhere) {
    const Topology topology = model_of(test::ideal_chain(2))->topology();
    std::vector<std::string> notes;
    const auto read = [&](const std::string& text, std::uint32_t workers = 2) {
        return read_assignment({"a.json", text}, topology, "hash", workers, notes);
    };
    const auto with = [](const std::string& entries) {
        return R"({"format": 1, "parts": 2, "assignment": {)" + entries + "}}";
    };
    EXPECT_EQ(read(with(R"("r1": 1, "r0": 1)")), (Assignment{1, 1, 1}));
    EXPECT_NE(notes.at(0).find("leaves out 1 station"), std::string::npos);

    const std::vector<std::pair<std::string, std::string>> cases{
        {with(R"("r0": 0, "r1": 1, "r2": 1)"), "a.json:1:60: assignment.r2: the scenario has no node named \"r2\""},
        {with(R"("r0": 0, "b1": 1)"), "node \"r1\" has no part"},
        {with(R"("r0": 0, "r1": 1, "r0": 0)"), "\"r0\" is repeated"},
        {with(R"("r0": 0, "r1": 2)"), "0 to 1"},
        {with(R"("r0": 0, "r1": null)"), "0 to 1"},
        {with(R"("r0": 0, "r1": -1)"), "found -1"},
        {with(R"("r0": 0, "r1": 0.5)"), "found 0.5"},
        {R"({"format": 1, "parts": 2, "assignment": [0, 1, 1]})", "expected an object"},
        {R"({"format": 1, "assignment": {}})", "\"parts\" is missing"},
        {R"({"format": 2})", "reads format 1"},
        {"[]", "not an assignment"},
        {test::ideal_chain(2), "not an assignment"}};
    for (const auto& bad : cases) expect_refusal([&] { read(bad.first); }, bad.second);
    expect_refusal([&] { read(with(R"("r0": 0, "r1": 1)"), 3); }, "--parts 3");
}

TEST(NodeEvents, ReadsWhatARunWrites) {
    std::string table = "node,worker,events\n";
    std::vector<double> events;
    for (const std::string& name : awkward_names) {
        events.push_back(static_cast<double>(events.size()));
        table += fmt::format("{},0,{}\n", csv_text(name), events.back());
    }
    EXPECT_EQ(read_node_events({"nodes.csv", table}, topology_with(awkward_names)), events);
}

TEST(NodeEvents, ReadsWhatASpreadsheetSavesAndRefusesTheRest) {
    const auto read = [](const std::string& text) {
        return read_node_events({"n.csv", text}, topology_with({"=a", "b"}));
    };
    EXPECT_EQ(read("\xEF\xBB\xBF\"Events\";Node\r\n\r\n1.2E+3; b \r\n;\r\n7;=a"), (std::vector<double>{7, 1200}));
    const std::vector<std::pair<std::string, std::string>> cases{
        {"", "one column \"node\""},
        {"node,worker\n=a,1\nb,1\n", "n.csv:1: expected a header with one column \"events\""},
        {"node,events\n=a,1\n", "no row for 1 node of the scenario, such as \"b\""},
        {"node,events\n=a,1\n'=a,1\n", "n.csv:3: node \"'=a\" is repeated"},
        {"node,events\r\n=a,1\r\nc,1\r\n", "n.csv:3: the scenario has no node named \"c\""},
        {"node,events\n=a,1,000\n", "has 3 fields"},
        {"node,events\n=a,1.234\n", "found \"1.234\""},
        {"node,events\n=a,-1\n", "found \"-1\""},
        {"node,events\n=a,Infinity\n", "found \"Infinity\""},
        {"node,events\n\"=a,1\n", "not closed"},
        {"node,events\n\"=\"a,1\n", "text follows"},
        {"node,events\n=a,0\nb,0\n", "no node had any event"}};
    for (const auto& bad : cases) expect_refusal([&] { read(bad.first); }, bad.second);
}

TEST(CostFile, KeepsEveryCoefficientAndRefusesABadOne) {
    const CostModel costs{{{1e-6, 2e-7, 3e-8, 4e-9, 1 / 3e9}, {0.5, 0, 7e-8, 8e-9, 9e-10}},
                          {{1e-3, 2e-3, 3e-3, 4e-3, 5e-3}, {6e-3, 7e-3, 8e-3, 9e-3, 1}}};
    std::vector<std::string> notes;
    const CostModel again = read_costs({"c.json", cost_json(costs)}, notes);
    EXPECT_EQ(std::tie(again.qkd.processing, again.qkd.exchange, again.repeater.processing, again.repeater.exchange),
              std::tie(costs.qkd.processing, costs.qkd.exchange, costs.repeater.processing, costs.repeater.exchange));
    EXPECT_TRUE(notes.empty());

    const auto expect_after = [&](const std::string& from, const std::string& to, const std::string& message) {
        std::string text = cost_json(costs);
        text.replace(text.find(from), from.size(), to);
        expect_refusal([&] { read_costs({"c.json", text}, notes); }, message);
    };
    expect_after("0.5", "-0.5", "exchange[0].window_s: expected a number, 0 to 1");
    expect_after("0.5", "null", "\"window_s\" is missing");
    expect_after("repeater", "qkd", "the family is repeated");
    expect_after("sent_s", "send_s", "misspelling");
}

}  // namespace
}  // namespace herald::placement
