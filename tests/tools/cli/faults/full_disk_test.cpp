#include <fmt/core.h>
#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include "herald/tests/harness/shell.h"

namespace herald::test::full_disk {
namespace {

using nlohmann::json;
using testing::HasSubstr;

class FullDisk : public InFolder {
  protected:
    /// Runs `command` with a file system of 400 KiB at "disk", whose files are then copied to "kept".
    Finished on_small_disk(const std::string& command) {
        write("job.sh", fmt::format("mount -t tmpfs -o size=400k small disk || exit 99\n{}\n"
                                    "status=$?; cp -r disk kept; exit $status",
                                    command));
        return shell("rm -rf kept; mkdir -p disk; export examples; unshare -rm bash job.sh");
    }

    bool can_mount() { return on_small_disk("true").status == 0; }

    /// `part` must be some whole lines from the start of `whole`.
    void expect_start_of(const std::string& whole, const std::string& part) {
        const std::string text = read(part);
        EXPECT_TRUE(text.ends_with('\n')) << part;
        EXPECT_TRUE(read(whole).starts_with(text)) << part;
    }

    const std::string chain = "herald run $examples/chain.json --set stop_time=1.1s ";
};

TEST_F(FullDisk, ATraceThatFailsStopsTheRunAndKeepsItsStart) {
    ASSERT_EQ(shell(chain + "--trace whole").status, 0);
    const Finished run = shell("ulimit -f 200; " + chain + "--trace trace --out out --json");
    EXPECT_EQ(run.status, 1);
    EXPECT_THAT(run.err, HasSubstr("trace: cannot be written: File too large; its first "));
    EXPECT_THAT(run.err, HasSubstr("the failed write stopped the run at "));
    EXPECT_EQ(read("out/summary.json"), run.out);
    EXPECT_EQ(json::parse(run.out)["partial"], true);
    EXPECT_FALSE(exists("trace"));
    expect_start_of("whole", "trace.partial");
}

TEST_F(FullDisk, DeliveriesThatFailLeaveAFolderOfOneRun) {
    write("link.json", R"({"classical_delay": "100us",
        "nodes": [{"name": "a", "type": "QuantumRouter", "memo_size": 20},
                  {"name": "b", "type": "QuantumRouter", "memo_size": 20}],
        "qconnections": [{"node1": "a", "node2": "b", "distance": "1km", "attenuation": 0.0002}],
        "requests": [{"initiator": "a", "responder": "b", "start_time": "10ms", "end_time": "1s", "memo_size": 20,
                      "fidelity": 0.5}]})");
    const std::string link = "herald run link.json --deliveries --force --out ";
    ASSERT_EQ(shell(link + "out && cp out/deliveries.csv whole").status, 0);
    const Finished run = shell("ulimit -f 64; " + link + "out");
    EXPECT_EQ(run.status, 1);
    EXPECT_THAT(run.err, HasSubstr("are in out/deliveries.csv.partial"));
    EXPECT_EQ(json::parse(read("out/summary.json"))["partial"], true);
    EXPECT_FALSE(exists("out/deliveries.csv"));
    expect_start_of("whole", "out/deliveries.csv.partial");

    ASSERT_EQ(shell(link + "out").status, 0);
    EXPECT_FALSE(exists("out/deliveries.csv.partial"));
}

TEST_F(FullDisk, SideFilesMakeRoomForTheSummaryAndTheMessages) {
    if (!can_mount()) GTEST_SKIP() << "this user cannot mount a small file system";
    ASSERT_EQ(shell(chain + "--trace whole").status, 0);
    const Finished run = on_small_disk(chain +
                                       "--out disk/out --deliveries --trace disk/trace --profile disk/profile "
                                       "--offload all --record disk/record --json >disk/printed 2>disk/told");
    EXPECT_EQ(run.status, 1);
    EXPECT_EQ(read("kept/printed"), read("kept/out/summary.json"));
    const json summary = json::parse(read("kept/printed"));
    EXPECT_EQ(summary["partial"], true);
    EXPECT_EQ(std::ranges::count(read("kept/out/deliveries.csv"), '\n') - 1, summary["requests"][0]["delivered"]);
    EXPECT_TRUE(json::accept(read("kept/profile")));
    EXPECT_THAT(read("kept/told"), HasSubstr("disk/record: cannot be written: No space left on device; it is lost"));
    expect_start_of("whole", "kept/trace.partial");
    EXPECT_EQ(shell("find kept -name '*.unfinished' -o -name 'record*'").out, "");
}

TEST_F(FullDisk, ATraceOnAnotherDiskIsNotShortened) {
    if (!can_mount()) GTEST_SKIP() << "this user cannot mount a small file system";
    ASSERT_EQ(shell(chain + "--trace whole").status, 0);
    const Finished run = on_small_disk("cat /dev/zero >disk/filler; " + chain + "--out disk/out --trace trace");
    EXPECT_EQ(run.status, 1);
    EXPECT_THAT(run.out, HasSubstr("digest"));
    EXPECT_TRUE(read("trace") == read("whole"));
}

TEST_F(FullDisk, AStudyKeepsItsFirstPoints) {
    const std::string study = "herald purify dejmps --fidelity 0.5:1:100000 ";
    ASSERT_EQ(shell(study + "--out whole --stages whole_stages").status, 0);
    const Finished run = shell("ulimit -f 100; " + study + "--out points --stages stages");
    EXPECT_EQ(run.status, 1);
    EXPECT_THAT(run.err, HasSubstr("the study stopped after the first "));
    EXPECT_THAT(run.out, HasSubstr("fidelity"));
    expect_start_of("whole", "points.partial");
    expect_start_of("whole_stages", "stages.partial");
}

}  // namespace
}  // namespace herald::test::full_disk
