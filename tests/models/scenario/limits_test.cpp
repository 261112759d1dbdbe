#include "herald/tests/harness/input.h"
#include "herald/tests/harness/shell.h"

namespace herald::test::input {
namespace {

/// A file with `count` more routers.
std::string more_routers(int count) {
    std::string nodes;
    for (int i = 0; i < count; ++i) nodes += R"({"type": "QuantumRouter", "name": "r)" + std::to_string(i) + "\"},";
    return "{\"nodes\": [" + nodes + "]}";
}

TEST(Limits, ValuesAndObjectsAreCountedBeforeAnyIsRead) {
    EXPECT_EQ(errors_in({"{\"x\": [" + repeated(repeated("0,", 1000), 50'000) + "]}"}),
              "1.json:1:1: there are more values than the limit of 50,000,000");
    expect_part(errors_in({"{\"nodes\": [" + repeated(repeated("{},", 4096), 4096) + "]}"}),
                "more nodes and other objects than the limit of 16,777,215");
}

TEST(Limits, SmallFilesCannotAskForHugeThings) {
    const std::string applications =
        R"({"stop_time": "1s", "applications": [)" + repeated(R"({"type": "random_requests"},)", 4200) + "]}";
    expect_part(errors_in({repeaters, more_routers(3997), applications}),
                "applications: have 16,800,000 routers in all, and the limit is 16,777,216");
    expect_part(errors_in({repeaters, more_routers(3997)}, {"nodes.*.x=[" + repeated("0,", 1000) + ']'}),
                "the overrides set more values than the limit of 4,000,000");
    expect_part(errors_in({repeaters}, {repeated("x.", 64) + "x=1"}), "the path is deeper than the limit of 64");

    const std::string request = R"({"initiator": "a", "responder": "b", "window": 65536},)";
    expect_part(errors_in({terminals}, {"protocol.key_size=65536", "key_requests=[" + repeated(request, 33) + ']'}),
                "their windows hold 16.5 GiB of keys, and the limit is 16 GiB");

    // Each of 1,000 routers asks every 16.5 s.
    const Texts endless{repeaters, more_routers(997), R"({"applications": {"random_requests": {}}})"};
    EXPECT_EQ(errors_in(endless, {"stop_time=4e18"}), "");
    expect_part(errors_in(endless, {"stop_time=4e18", "applications.random_requests.duration=0.5s"}),
                "would make 2e+09 requests or more");
}

using Streams = InFolder;

TEST_F(Streams, ThatNeverEndAreRefused) {
    expect_bad_input("herald check /dev/zero", "/dev/zero: is larger than the limit of 16 MiB for a device");
    expect_bad_input("truncate -s 1025M huge.json && herald check huge.json", "is larger than the limit of 1 GiB");
#ifndef __SANITIZE_ADDRESS__  // It reserves terabytes.
    expect_bad_input("ulimit -v 300000; cat /dev/zero | herald check /dev/stdin", "is larger than the limit of 1 GiB");
#endif
}

TEST_F(Streams, ALongPipeArrivesWhole) {
    write("long.json", more_routers(20'000));
    const Finished piped = shell("cat long.json | herald check /dev/stdin --json | grep scenario_hash");
    EXPECT_EQ(piped.status, 0);
    EXPECT_EQ(piped.out, shell("herald check long.json --json | grep scenario_hash").out);
}

using OtherFiles = InFolder;

TEST_F(OtherFiles, SayWhatTheyShouldHoldWhenEmpty) {
    write("empty.json", "// [nothing]\n");
    const std::string run = "herald run $examples/chain.json ";
    expect_bad_input(run + "--assignment empty.json", "is empty; expected an assignment from herald partition");
    expect_bad_input(run + "--partition cost --cost-model empty.json", "is empty; expected a cost model");
    expect_bad_input("herald purify dejmps --kraus empty.json", "is empty; Kraus operators are given by where");
    expect_bad_input("herald purify dejmps --state empty.json", "is empty; a state is a list of 4 rows");
}

TEST_F(OtherFiles, ATableMayBeginWithExcelsSeparatorLine) {
    write("nodes.csv", "sep=;\r\nnode;events\r\nalice;1\r\nbob;x\r\n");
    expect_bad_input("herald partition $examples/chain.json --parts 2 --weights nodes.csv",
                     "nodes.csv:4: expected a whole");
}

using StrictFlag = InFolder;

TEST_F(StrictFlag, StopsARun) {
    expect_bad_input("herald run $examples/chain.json --set formalizm=x --strict", "unknown key \"formalizm\"");
}

}  // namespace
}  // namespace herald::test::input
