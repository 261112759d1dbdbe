#include <cmath>
#include <set>

#include <nlohmann/json.hpp>

#include "herald/tests/harness/runs.h"
#include "herald/tests/harness/shell.h"
#include "herald/tests/tools/generate/support.h"
#include "herald/tools/generate/generate.h"

namespace herald::generate {
namespace {

using Generate = test::InFolder;

TEST(QkdGraph, HasThePapersDegreeAndRanges) {
    constexpr double nodes = 400;
    const auto scenario = nlohmann::json::parse(qkd_scenario({.nodes = 400, .degree = 2.5, .seed = 1}));
    std::set<std::pair<std::string, std::string>> arcs;
    std::set<std::pair<std::string, std::string>> pairs;
    std::set<std::string> senders;
    double metres = 0;
    double hertz = 0;
    for (const auto& channel : scenario["qchannels"]) {
        const std::string from = channel["source"];
        const std::string to = channel["destination"];
        ASSERT_TRUE(from != to && arcs.emplace(from, to).second);
        pairs.insert(std::minmax(from, to));
        senders.insert(from);
        ASSERT_NEAR(channel["distance"].get<double>(), 10e3, 5e3);
        ASSERT_NEAR(channel["LightSource"]["frequency"].get<double>(), 50.5e6, 49.5e6);
        metres += channel["distance"].get<double>();
        hertz += channel["LightSource"]["frequency"].get<double>();
    }
    const auto count = static_cast<double>(arcs.size());
    EXPECT_NEAR(count, 2.5 * nodes, 4 * std::sqrt(2.5 * nodes));
    EXPECT_NEAR(static_cast<double>(senders.size()), nodes * (1 - std::exp(-2.5)),
                4 * std::sqrt(nodes * std::exp(-2.5)));
    EXPECT_NEAR(metres / count, 10e3, 4 * 10e3 / std::sqrt(12 * count));
    EXPECT_NEAR(hertz / count, 50.5e6, 4 * 99e6 / std::sqrt(12 * count));
    EXPECT_EQ(scenario["cconnections"].size(), pairs.size());
    EXPECT_EQ(scenario["stop_time"], 20'000'000'000);
}

TEST_F(Generate, ACompleteQkdGraphSiftsOnEveryChannel) {
    const test::Finished run =
        shell("herald generate qkd --nodes 3 --degree 2 --duration 5ms >q.json && herald run q.json --json");
    ASSERT_EQ(run.status, 0) << run.err;
    const auto sessions = nlohmann::json::parse(run.out)["sessions"];
    EXPECT_EQ(sessions.size(), 6U);
    for (const auto& session : sessions) EXPECT_GT(session["sifted_bits"], 0);
}

TEST_F(Generate, AChainNeedsOnlyItsSize) {
    const test::Finished run = shell("herald generate linear --routers 4 | herald run /dev/stdin --json");
    EXPECT_EQ(run.err, "");
    EXPECT_GT(nlohmann::json::parse(run.out)["requests"][0]["delivered"], 100);
}

TEST_F(Generate, FlagsReachTheScenario) {
    EXPECT_EQ(shell("herald generate caveman --routers 20 --cave-size 5 --distance 2.5km --workload end-to-end "
                    "--memories 7 --duration 2ms --classical-delay 1ms --seed 3 --json")
                  .out,
              repeater_scenario({Shape::caveman, 20, 5},
                                {2500, Workload::end_to_end, 7, Time{2'000'000'000}, Time{1'000'000'000}, 3}));
    write("g.gml", test::project_file("tests/data/graphs/networkx.gml"));
    const test::Finished run = shell("herald generate import g.gml --length length --unit km --workload none");
    EXPECT_EQ(network_of(run.out).links.at(0).arms[0].length, 2500);
    EXPECT_NE(run.err.find("note: g.gml: left out 1 edge"), std::string::npos) << run.err;
}

TEST_F(Generate, AFileIsReplacedOnlyWhenAsked) {
    EXPECT_EQ(nlohmann::json::parse(shell("herald generate ring --routers 3 --out n.json --json").out)["file"],
              "n.json");
    expect_bad_input("herald generate star --routers 3 --out n.json", "--force");
    expect_bad_input("herald generate ring --routers 2 --out n.json --force", "at least 3");
    EXPECT_EQ(read("n.json"), repeater_scenario({Shape::ring, 3}));
    EXPECT_EQ(shell("herald generate star --routers 3 --out n.json --force").out, "");
    EXPECT_EQ(read("n.json"), repeater_scenario({Shape::star, 3}));
}

TEST_F(Generate, FlagsThatCannotBeMetAreRefused) {
    expect_bad_input("herald generate linear --distance 10",
                     "--distance: \"10\" is not a number with one of the units");
    expect_bad_input("herald generate linear --duration 0s", "is not from 1 ps");
    expect_bad_input("herald generate linear --columns 3", "--columns");
    expect_bad_input("herald generate linear --workload none --duration 1s", "--workload none has none");
    expect_bad_input("herald generate qkd --nodes 3 --degree 2.5", "at most 2");
    expect_bad_input("herald generate import absent.gml", "absent.gml: cannot be read");
    expect_bad_input("herald generate import g.gml --distance 1km --unit km", "excludes");
}

}  // namespace
}  // namespace herald::generate
