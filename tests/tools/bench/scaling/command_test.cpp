#include <gtest/gtest.h>
#include <nlohmann/json.hpp>

#include "herald/tests/harness/shell.h"

namespace herald::scaling {
namespace {

using nlohmann::json;

class ScalingCommand : public test::InFolder {
  protected:
    json json_of(const std::string& command) {
        const test::Finished finished = shell(command + " --json");
        EXPECT_EQ(finished.status, 0) << finished.err;
        return json::parse(finished.out);
    }

    const std::string chain_ = "herald bench scaling --routers 8 --duration 3ms";
};

TEST_F(ScalingCommand, ComparesPartitionsAndLookaheadsAndLabelsEveryRow) {
    const json report = json_of(
        "herald bench scaling --network ring --routers 12 --duration 3ms --ranks 4,2 "
        "--partition metis,random --cost latency=1e-3");
    ASSERT_EQ(report["strong"].size(), 3);
    EXPECT_EQ(report["partitions"].size(), 6);
    ASSERT_EQ(report["lookaheads"].size(), 6);
    EXPECT_TRUE(report["measured"].empty());
    EXPECT_EQ(report["one_worker"][0]["source"], "measured");
    for (const json& row : report["strong"]) {
        EXPECT_EQ(row["source"], "projected");
        double parts = 0;
        for (const char* part : {"compute_s", "communicate_s", "wait_s", "qsm_s"}) parts += row[part].get<double>();
        EXPECT_NEAR(parts, row["seconds"].get<double>(), 1e-9);
    }
    const json& four = report["strong"][2];
    EXPECT_NEAR(four["barrier_s"].get<double>() / four["windows"].get<double>(), 2e-3, 1e-6);
    EXPECT_GT(report["lookaheads"][5]["windows"], four["windows"]);
    EXPECT_GT(report["partitions"][5]["letters"], four["letters"]);
}

TEST_F(ScalingCommand, TheAdviceFollowsTheCosts) {
    const std::string bench = chain_ + " --ranks 2 --partition metis --lookahead auto --cost event=1e-12";
    EXPECT_EQ(json_of(bench + " --cost operation=1")["recommended_ranks"], 2);
    EXPECT_EQ(json_of(bench + " --cost operation=1e-7 --cost latency=1")["recommended_ranks"], 1);
    const std::string text = shell(bench + " --cost operation=1").out;
    EXPECT_NE(text.find("Projected strong scaling"), std::string::npos) << text;
    EXPECT_NE(text.find("Ask for 2 ranks with --partition metis"), std::string::npos);
}

TEST_F(ScalingCommand, WeakScalingGrowsTheNetworkAndRunsWhatItCan) {
    const json report =
        json_of(chain_ + " --weak --ranks 2,4 --partition block --lookahead auto --threads 2 --rounds 1");
    ASSERT_EQ(report["weak"].size(), 3);
    EXPECT_EQ(report["weak"][2]["routers"], 32);
    // 31 links against 7.
    EXPECT_NEAR(report["weak"][2]["events"].get<double>() / report["weak"][0]["events"].get<double>(), 31.0 / 7, 0.5);
    ASSERT_EQ(report["measured"].size(), 1);
    EXPECT_EQ(report["measured"][0]["routers"], 16);
    EXPECT_EQ(report["measured"][0]["forwarded"], report["weak"][1]["forwarded"]);
}

TEST_F(ScalingCommand, RanksMeasureTheBarrierAndHaveTheProjectedCounts) {
    if (!has_mpi()) GTEST_SKIP() << "this build has no MPI";
    ASSERT_EQ(shell("herald generate caveman --routers 24 --duration 4ms > net.json").status, 0);
    const json report = json_of(launcher(3) +
                                "herald bench scaling net.json --ranks 3 --partition metis "
                                "--lookahead auto --rounds 1");
    const json run = json_of(launcher(3) + "herald run net.json");
    const json& projected = report["strong"][1];
    EXPECT_GT(projected["forwarded"], 0);
    EXPECT_EQ(projected["forwarded"], run["qsm"]["forwarded"]);
    EXPECT_EQ(projected["round_trips"], run["qsm"]["round_trips"]);
    EXPECT_EQ(projected["windows"], run["windows"]);
    EXPECT_EQ(report["measured"][0]["ranks"], 3);
    for (const json& cost : report["costs"]) {
        EXPECT_EQ(cost["source"], cost["cost"].get<std::string>().starts_with("network") ? "assumed" : "measured");
    }
}

TEST_F(ScalingCommand, TakesAFamilyWithoutQuantumStates) {
    ASSERT_EQ(shell("herald generate qkd --nodes 6 --duration 1ms > qkd.json").status, 0);
    const json report = json_of("herald bench scaling qkd.json --ranks 2 --partition random --threads 2 --rounds 1");
    EXPECT_EQ(report["strong"][1]["events"], json_of("herald run qkd.json")["events"]);
    EXPECT_GT(report["strong"][1]["letters"], 0);
    EXPECT_EQ(report["strong"][1]["qsm_s"], 0);
    EXPECT_EQ(report["measured"][0]["windows"], report["measured"][0]["projected_windows"]);
}

TEST_F(ScalingCommand, RefusesWhatItCannotUse) {
    const std::string bench = "herald bench scaling ";
    expect_bad_input(bench + "--ranks 2,,4", "is not a whole number from 1 to 8192");
    expect_bad_input(bench + "--ranks 2,2", "is given twice");
    expect_bad_input(bench + "--partition metis,best", "is not one of metis, block");
    expect_bad_input(bench + "--cost latency", "is not NAME=SECONDS");
    expect_bad_input(bench + "--cost delay=1", "is not one of event, operation");
    expect_bad_input(bench + "--cost event=0", "is not a number from");
    expect_bad_input(bench + "--duration soon", "is not a time");
    expect_bad_input(bench + "--rounds 2", "real runs need several workers");
    expect_bad_input(bench + "--weak --threads 3", "add 3 to --ranks");
    expect_bad_input(bench + "--weak --routers 10000", "are more than the 1,000,000");
    expect_bad_input(bench + "$examples/chain.json --weak", "excludes");
    expect_bad_input(bench + "$examples/chain.json --partition file", "give every router one");
}

}  // namespace
}  // namespace herald::scaling
