#include <algorithm>

#include "herald/tests/harness/input.h"

namespace herald::test::input {
namespace {

constexpr const char* careless = R"({"stop_tim": "1s",
"cconnections": [{"node1": "a", "node2": "a"}],
"templates": {"spare": {}}})";

TEST(Strict, KeysThatAreUnknownOrIdleAreWarningsAndThenErrors) {
    const std::string idle =
        "2.json:2:18: cconnections[0]: has no effect: the channel joins a node to itself\n"
        "2.json:3:15: templates.spare: has no effect: no node has this template";
    for (const std::string& family : each_family) {
        EXPECT_EQ(errors_in({family}, {}, true), "");
        const Scenario lenient = read_texts({family, careless});
        EXPECT_EQ(as_lines(lenient.warnings),
                  "2.json:1:2: stop_tim: unknown key \"stop_tim\" is ignored; did you mean \"stop_time\"?\n" + idle);
        EXPECT_EQ(as_lines(lenient.notes), "");
        EXPECT_EQ(errors_in({family, careless}, {}, true),
                  "2.json:1:2: stop_tim: unknown key \"stop_tim\"; did you mean \"stop_time\"?\n" + idle);
    }
}

TEST(Strict, ListsUnknownKeysWithOtherErrors) {
    for (const std::string& family : each_family) {
        const std::string errors = errors_in({family, careless}, {"nodes.0.seed=-1"}, true);
        expect_part(errors, "unknown key \"stop_tim\"");
        expect_part(errors, "found -1");
    }
}

TEST(Strict, LeavesOtherWarningsAndWholeTablesAlone) {
    const std::string table =
        R"({"cconnections_table": {"labels": ["a", "b", "c"], "table": [[0, 4e9, 4e9], [4e9, 0, 4e9], [4e9, 4e9, 0]]}})";
    for (const std::string& family : each_family) {
        const Scenario scenario = read_texts({family, table}, {"nodes.0.seed=null"}, true);
        EXPECT_EQ(as_lines(scenario.warnings), "--set nodes.0.seed=null: is null, and so counts as absent");
    }
}

TEST(Mistakes, AreAllListedAtOnceInEveryFamily) {
    const std::string wrong = R"({"nodes": [
{"name": "a", "type": 1234567.0, "seed": 1, "seed": 2},
{"name": "d", "type": ["Toast"], "group": -1, "template": "none"}],
"cchannels": [{"source": "a", "destination": "nobody"}]})";
    for (const std::string& family : each_family) {
        const std::string errors = errors_in({family, wrong});
        expect_part(errors, "2.json:2:1: nodes[0]: another node has the name \"a\" too");
        expect_part(errors, "2.json:2:15: nodes[0].type: ");
        expect_part(errors, "2.json:2:45: nodes[0].seed: the key \"seed\" is repeated");
        expect_part(errors, "2.json:3:15: nodes[1].type: ");
        expect_part(errors, "2.json:3:34: nodes[1].group: expected a whole number");
        expect_part(errors, "2.json:4:31: cchannels[0].destination: there is no node named \"nobody\"");
    }
}

TEST(Mistakes, UnitSlipsGetAWarningUnlessTheUnitIsWritten) {
    for (const std::string& family : each_family) {
        const auto warnings = [&](const std::string& change) {
            return as_lines(read_texts({family}, {change, "qchannels.*.distance=10m"}).warnings);
        };
        expect_part(warnings("qchannels.0.attenuation=0.2"), "0.2 is read as 0.2 dB/m");
        expect_part(warnings("stop_time=10"), "10 is read as 10 ps");
        expect_part(warnings("classical_delay=0.001"), "0.001 is read as 0.001 ps");
        EXPECT_EQ(warnings("qchannels.0.attenuation=0.2dB/m"), "");
        expect_part(as_lines(read_texts({family}, {"qchannels.*.distance=25", "qconnections=null"}).warnings),
                    "25 is read as 25 m");
        EXPECT_EQ(as_lines(read_texts({family}, {"qchannels.0.distance=25"}).warnings), "");
    }
    expect_part(as_lines(read_texts({terminals}, {"defaults.LightSource.frequency=80"}).warnings), "read as 80 Hz");
    expect_part(as_lines(read_texts({repeaters}, {"defaults.MemoryArray.frequency=2"}).warnings), "read as 2 Hz");
    expect_part(
        as_lines(read_texts({star}, {R"(defaults.SingleAtomBSM.detectors=[{"dark_count": 1e-6}, {}])"}).warnings),
        "read as 1e-6 Hz");
}

TEST(Mistakes, NamesThatOnlyLookAlikeAreToldApart) {
    const std::string errors =
        errors_in({repeaters}, {"nodes.2.name=Z\u00FCrich", "qconnections.0.node2=Zu\u0308rich"});
    expect_part(errors, R"(("Zu\u0308rich"); did you mean)");
    expect_part(errors, "Unicode NFD");
    const std::string cyrillic = errors_in({repeaters}, {"qconnections.0.node2=\u0441"});
    expect_part(cyrillic, R"(("\u0441"))");
    EXPECT_EQ(cyrillic.find("NFD"), std::string::npos);
}

TEST(Mistakes, TypesMatchInAnyCaseWithSpacesAround) {
    EXPECT_EQ(errors_in({terminals}, {"nodes.*.type= qkdnode "}, true), "");
    EXPECT_EQ(errors_in({star}, {"nodes.3.type=ENTANGLEMENTSWITCH "}, true), "");
}

}  // namespace
}  // namespace herald::test::input
