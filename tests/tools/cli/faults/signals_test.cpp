#include <csignal>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "herald/tests/harness/shell.h"

namespace herald::test::signalling {
namespace {

using nlohmann::json;

/// A trace into a pipe holds a run up at a known point: in its set-up until the pipe is opened, and among its events
/// until that is drained.
class Signals : public InFolder {
  protected:
    Finished with_pipe(const std::string& command, const std::string& script) {
        return shell(
            fmt::format("rm -rf pipe out; mkfifo pipe\n{} --trace pipe --out out &\n{}\nwait $!", command, script));
    }

    static bool has(const std::string& text, const char* part) { return text.find(part) != std::string::npos; }
};

constexpr const char* long_run = "herald run $examples/chain.json";
constexpr const char* await_events = "exec 3<pipe; read -r heading <&3; ";
constexpr const char* await_drafts = "until ls out/*.unfinished >/dev/null 2>&1; do sleep 0.01; done; ";

TEST_F(Signals, ARunWritesWhatItHasAndSaysThatItIsPartial) {
    for (const char* name : {"INT", "TERM", "HUP", "USR1", "USR2", "XCPU"}) {
        const Finished run =
            with_pipe(fmt::format("{} --deliveries --offload all --record record --profile profile --force", long_run),
                      fmt::format("{}head -c 500000 <&3 >trace; kill -{} $!; cat <&3 >>trace", await_events, name));
        EXPECT_EQ(run.status, 1) << run.err;
        EXPECT_TRUE(has(run.out, "PARTIAL") && has(run.err, "its results are partial")) << run.out << run.err;
        const json summary = json::parse(read("out/summary.json"));
        EXPECT_EQ(summary["partial"], true);
        EXPECT_GT(summary["stopped_at_ps"], 1'000'000'000'000);
        EXPECT_EQ(std::ranges::count(read("trace"), '\n'), summary["events"]);
        EXPECT_EQ(std::ranges::count(read("out/deliveries.csv"), '\n') - 1, summary["requests"][0]["delivered"]);
        EXPECT_TRUE(json::accept(read("profile")));
    }
    EXPECT_EQ(shell("herald bench qsm --replay record --time-ms 1").status, 0);
}

TEST_F(Signals, ThoseOfTheSystemMayRepeatAndPrecedeASigterm) {
    const Finished run = with_pipe(
        long_run, fmt::format("{}for name in XCPU USR2 HUP XCPU USR2 HUP TERM; do kill -$name $!; sleep 0.11; done; "
                              "cat <&3 >/dev/null",
                              await_events));
    EXPECT_EQ(run.status, 1) << run.err;
    EXPECT_EQ(json::parse(read("out/summary.json"))["partial"], true);
}

TEST_F(Signals, ALimitOnCpuTimeLeavesResultsOfRunsSweepsAndStudies) {
    const std::string endless = "$examples/chain.json --set stop_time=1e5s --set requests.0.end_time=9e4s --json";
    const Finished run = shell("ulimit -t 4; herald run " + endless);
    EXPECT_EQ(run.status, 1);
    EXPECT_TRUE(has(run.err, "the limit on CPU time")) << run.err;
    EXPECT_EQ(json::parse(run.out)["partial"], true);
    EXPECT_EQ(json::parse(shell("ulimit -S -t 2; herald sweep " + endless).out)["complete"], false);
    EXPECT_EQ(
        json::parse(shell("ulimit -S -t 2; herald purify dejmps --method sampled --samples 1e9 --json").out)["partial"],
        true);
}

TEST_F(Signals, AWholeRunSaysSoAndNamesItsDoubts) {
    const Finished run = shell("herald run $examples/switch.json --set stop_time=0.1s --json");
    const json summary = json::parse(run.out);
    EXPECT_EQ(summary["partial"], false);
    EXPECT_EQ(summary["stopped_at_ps"], nullptr);
    EXPECT_EQ(run.err, "warning: " + summary["doubts"].at(0).get<std::string>() + "\n");
    EXPECT_TRUE(has(run.err, "too short"));
}

TEST_F(Signals, FlagsForStatesAreNotedWhereThereAreNone) {
    const Finished run =
        shell("herald run $examples/qkd_link.json --set stop_time=1ms --offload all --qsm-link zeromq");
    EXPECT_EQ(run.status, 0);
    EXPECT_TRUE(has(run.err, "--offload all has no effect") && has(run.err, "--qsm-link zeromq has no effect"));
}

TEST_F(Signals, ASecondOneOrOneOutsideARunEndsAtOnceAndLeavesNothing) {
    const auto expect_nothing = [&](const Finished& run, int signal) {
        EXPECT_EQ(run.status, 128 + signal) << run.err;
        EXPECT_TRUE(has(run.err, "ended by a signal")) << run.err;
        EXPECT_EQ(shell("ls -A out").out, "");
    };
    expect_nothing(
        with_pipe(long_run, fmt::format("{}for name in STOP INT TERM CONT; do kill -$name $!; done", await_events)),
        SIGTERM);
    expect_nothing(with_pipe(long_run, fmt::format("{}kill -INT $!", await_drafts)), SIGINT);
    expect_nothing(shell(fmt::format("herald bench cost --out out/x &\n{}kill $!; wait $!", await_drafts)), SIGTERM);
}

TEST_F(Signals, ARankThatIsOnlySlowIsNotTakenForDead) {
    if (!has_mpi()) GTEST_SKIP() << "this build has no MPI";
    const Finished run =
        with_pipe(fmt::format("HERALD_RANK_TIMEOUT=1 {}{} --set stop_time=1.01s", launcher(2), long_run),
                  fmt::format("{}sleep 1.5; cat pipe >/dev/null", await_drafts));
    EXPECT_EQ(run.status, 0) << run.err;
    expect_bad_input(fmt::format("HERALD_RANK_TIMEOUT=soon OMPI_COMM_WORLD_SIZE=2 {}", long_run),
                     "HERALD_RANK_TIMEOUT");
}

using Campaign = InFolder;

TEST_F(Campaign, OneFaultOfEachKindIsSurvived) {
    if (!has_mpi() || shell("python3 -c 'import os; os.pidfd_open(os.getpid())' && " + launcher(1) +
                            "--version | grep -E 'Open ?(MPI|RTE)'")
                              .status != 0) {
        GTEST_SKIP() << "this needs Python, Linux 5.3 and the launcher of Open MPI";
    }
    const Finished run =
        shell("python3 -B '" HERALD_SOURCE_DIR "/tests/tools/cli/faults/campaign.py' herald 13 --quick --at-once 13");
    EXPECT_EQ(run.status, 0) << run.out << run.err;
}

}  // namespace
}  // namespace herald::test::signalling
