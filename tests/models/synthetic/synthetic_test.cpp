#include <cmath>
#include <numbers>

#include <nlohmann/json.hpp>

#include "herald/kernel/sync/partners.h"
#include "herald/models/synthetic/horizon.h"
#include "herald/tests/harness/shell.h"

namespace herald::test {
namespace {

using synthetic::simulate_horizon;

TEST(Horizon, OfThreeSitesMovesOneAtATimeAndForgets) {
    // Just after a move, each clock is ahead of the one that was least by an exponential time of its own, as these have
    // no memory. Three such times have a mean squared width of 2/3.
    const auto result = simulate_horizon({.sites = 3, .warm_up = 10, .steps = 1000, .runs = 100});
    EXPECT_NEAR(result.utilization.mean, 1.0 / 3, 1e-12);
    EXPECT_NEAR(result.width_squared.mean, 2.0 / 3, 4 * result.width_squared.error.value_or(0));
}

TEST(Horizon, IsRoughWithoutLinksAndSmoothWithThem) {
    const auto rough = simulate_horizon({.sites = 500, .warm_up = 50'000, .steps = 150'000});
    EXPECT_NEAR(rough.utilization.mean, 0.2464, 0.001);
    EXPECT_GT(rough.width_squared.mean, 12);

    const auto smooth = simulate_horizon({.sites = 10'000, .p = 0.1, .warm_up = 5000, .steps = 10'000});
    EXPECT_NEAR(smooth.width_squared.mean, 5.25, 0.3);
    EXPECT_NEAR(1 - smooth.utilization.mean / 0.2464, 0.016, 0.004);
}

TEST(Horizon, HasAStructureFactorThatAddsUpToItsWidth) {
    const auto result = simulate_horizon(
        {.sites = 45, .p = 1, .q = 0.2, .warm_up = 100, .steps = 500, .runs = 2, .structure_factor = true});
    double sum = 0;
    for (const double power : result.structure_factor) sum += 2 * power;
    EXPECT_NEAR(sum / 45, result.width_squared.mean, 1e-9);
    EXPECT_GT(result.structure_factor.front(), 5 * result.structure_factor.back());
}

TEST(Partners, ArePairedOff) {
    Random random(3);
    const auto partners = random_partners(100, 21, random);
    int linked = 0;
    int mutual = 0;
    for (std::uint32_t site = 0; site < 100; ++site) {
        linked += partners[site] != site ? 1 : 0;
        mutual += partners[site] != site && partners[partners[site]] == site ? 1 : 0;
    }
    EXPECT_EQ(linked, 21);
    EXPECT_EQ(mutual, 20);
}

class SyncCommands : public InFolder {
  protected:
    nlohmann::json json_of(const std::string& command) {
        const Finished finished = shell(command + " --json");
        EXPECT_EQ(finished.status, 0) << finished.err;
        return nlohmann::json::parse(finished.out);
    }
};

TEST_F(SyncCommands, PholdRunsAsManyEventsAsRenewalTheorySays) {
    const auto result =
        json_of("herald bench phold --nodes 500 --start-events 4 --remote 0.5 --lookahead-time 0.5 --mean 2 --end 250");
    // Each of 2,000 chains has steps of mean 2.5 and variance 4.
    EXPECT_NEAR(result["events"].get<double>(), 2000 * (100 + (4 / 6.25 - 1) / 2),
                4 * std::sqrt(2000 * 100 * 4 / 6.25));
    EXPECT_EQ(result["approximate"], false);
    EXPECT_TRUE(result["timing"].contains("run_s"));
}

TEST_F(SyncCommands, EverySchemeRunsUnderMpi) {
    if (!has_mpi()) GTEST_SKIP() << "no MPI";
    const std::string run =
        "herald run $examples/chain.json --set stop_time=1.03s --deliveries --trace trace --force --out out";
    const auto plain = json_of(run);
    const std::string trace = read("trace");
    const std::string deliveries = read("out/deliveries.csv");
    ASSERT_GT(plain["requests"][0]["delivered"], 0);
    const std::string on_ranks = launcher(3) + run;
    for (const std::string flags : {" --sync neighbor", " --sync relaxed --relax 1x --qsm-link zeromq"}) {
        const auto result = json_of(on_ranks + flags);
        EXPECT_EQ(result["digest"], plain["digest"]) << flags;
        EXPECT_EQ(result["approximate"], result["sync"]["scheme"] == "relaxed");
        EXPECT_GT(result["sync"]["utilization"], 0);
        EXPECT_TRUE(read("trace") == trace) << flags;
        EXPECT_TRUE(read("out/deliveries.csv") == deliveries) << flags;
    }
    const Finished table = shell(launcher(2) + "herald bench timeouts --end 2000 --sync relaxed --relax 50us");
    EXPECT_NE(table.out.find("APPROXIMATE"), std::string::npos) << table.err;
    EXPECT_NE(table.out.find("mean window 50 us"), std::string::npos) << table.out;
}

TEST_F(SyncCommands, HorizonWarnsOfAShortWarmUp) {
    const Finished brief = shell("herald horizon --sites 1000 --steps 100");
    EXPECT_NE(brief.err.find("may still be growing"), std::string::npos);
    const auto result = json_of("herald horizon --sites 20 --q 0.1 --steps 2e4 --runs 2 --structure-factor");
    EXPECT_EQ(result["p"], 1);
    EXPECT_EQ(result["settled"], true);
    EXPECT_DOUBLE_EQ(result["structure_factor"].back()["k"].get<double>(), std::numbers::pi);
}

TEST_F(SyncCommands, RefuseWhatTheyWouldIgnore) {
    expect_bad_input("herald bench phold --relax 2x", "--relax needs --sync relaxed");
    expect_bad_input("herald bench phold --sync relaxed --partner-chance 1", "--partner-chance needs --sync neighbor");
    expect_bad_input("herald bench phold --sync relaxed --relax 2x --late-share 0.1", "excludes");
    expect_bad_input("herald bench phold --sync relaxed --relax 5", "is not a time such as 2ms");
    expect_bad_input("herald bench phold --nodes 4 --reach 2", "less than half");
    expect_bad_input("herald horizon --sites 1009 --structure-factor", "prime factor");
    expect_bad_input("herald horizon --steps 10 --warm-up 10", "must be less than --steps");
}

}  // namespace
}  // namespace herald::test
