#include <cmath>

#include "herald/tests/tools/studies/sweep/support.h"
#include "herald/tools/studies/sweep/results.h"

namespace herald::sweep {
namespace {

SweepSetup example_sweep(const std::string& name, Texts overrides, Texts vary, std::string seeds) {
    return {{{name, test::project_file("examples/" + name)}}, std::move(overrides), std::move(vary), std::move(seeds)};
}

TEST(SweepEstimates, FollowTheTextbook) {
    MeanEstimator estimator;
    const Estimate four = estimator(std::array{1e9 + 2, 1e9 + 4, 1e9 + 4, 1e9 + 10});
    EXPECT_EQ(four.mean, 1e9 + 5);
    EXPECT_DOUBLE_EQ(*four.standard_error, std::sqrt(3.0));
    EXPECT_NEAR(*four.high - *four.mean, 3.182446 * std::sqrt(3.0), 1e-5);
    EXPECT_NEAR(*four.mean - *four.low, 3.182446 * std::sqrt(3.0), 1e-5);

    const Estimate equal = estimator(std::array{0.1, 0.1, 0.1});
    EXPECT_EQ(equal.low, 0.1);
    EXPECT_EQ(equal.standard_error, 0);
    const Estimate one = estimator(std::array{7.0});
    EXPECT_EQ(one.mean, 7);
    EXPECT_FALSE(one.standard_error || one.low || one.high);
    EXPECT_FALSE(estimator({}).mean);
}

/// A photon that loses its state gives the wrong bit half of the time. The nodes' seeds make the points independent.
TEST(SweepEstimates, IntervalsCoverAKnownErrorRate) {
    const Results results =
        swept(example_sweep("qkd_link.json",
                            {"stop_time=1ms", "classical_delay=50us", "qchannels.0.polarization_fidelity=0.8",
                             "defaults.LightSource.frequency=10MHz", "protocol.block_size=1024"},
                            {"nodes.0.seed,nodes.1.seed=1:200"}, "3"));
    int covering = 0;
    for (const Record& row : records(results.estimates, {{"item", "all"}, {"measure", "qber"}})) {
        covering += real(row.at("low")) <= 0.1 && 0.1 <= real(row.at("high")) ? 1 : 0;
    }
    // 190 with a deviation of 3.1. The normal quantile in place of Student's would give 162.
    EXPECT_NEAR(covering, 190, 9);
}

TEST(SweepEstimates, EachRunIsThatOfItsSeedAndValues) {
    for (SweepSetup setup :
         {link_sweep({"requests.0.memo_size=2,4"}, "5,7"),
          example_sweep("qkd_relays.json", {"stop_time=40ms"}, {"qchannels.0.distance=5km,9km"}, "5,7"),
          example_sweep("switch.json", {"stop_time=50ms"}, {"nodes.0.analysers=2,4"}, "5,7")}) {
        setup.with_values = true;
        const Results results = swept(setup);
        const std::string path = setup.vary[0].substr(0, setup.vary[0].find('='));
        ASSERT_EQ(results.runs.rows.size(), 4);
        for (const Record& row : records(results.runs)) {
            const Cell& value = row.at(path);
            Texts overrides = setup.overrides;
            overrides.push_back(
                path + "=" +
                (value.index() == Cell("").index() ? std::get<std::string>(value) : std::to_string(real(value))));
            const auto alone =
                test::run(setup.files[0].bytes, overrides, {.seed = std::get<std::uint64_t>(row.at("seed"))});
            EXPECT_EQ(std::stoull(std::get<std::string>(row.at("digest")), nullptr, 16), alone.digest);

            const Table table = alone.model->tables().front();
            const Record item = records(table).back();
            const auto values = records(results.values, {{"point", row.at("point")},
                                                         {"seed", row.at("seed")},
                                                         {"table", table.name},
                                                         {"item", std::to_string(table.rows.size() - 1)}});
            EXPECT_GE(values.size(), 5);
            for (const Record& one : values) {
                const Cell& cell = item.at(std::get<std::string>(one.at("measure")));
                EXPECT_EQ(one.at("value"), cell == Cell() ? cell : Cell(real(cell)));
            }
        }
    }
}

TEST(SweepEstimates, RandomRequestsCountOnlyInTheTotals) {
    const Texts traffic{"stop_time=0.2s", R"(applications=[{"type": "random_requests", "retry_delay": "5ms",
        "lead_time": ["2ms", "20ms"], "duration": ["10ms", "30ms"], "memo_size": [1, 4], "fidelity": [0.5, 0.95]}])"};
    std::map<std::string, double> means;
    for (std::uint64_t seed = 0; seed < 4; ++seed) {
        const auto requests = test::run(short_link, traffic, {.seed = seed}).requests;
        double approved = 0;
        double served = 0;
        double pairs = 0;
        double rates = 0;
        double fidelities = 0;
        for (const test::RequestResult& request : requests) {
            approved += request.approved() ? 1 : 0;
            served += request.served > Time{0} ? 1 : 0;
            pairs += static_cast<double>(request.delivered);
            rates += request.throughput;
            fidelities += request.fidelity.value_or(0) * static_cast<double>(request.delivered);
        }
        const auto count = static_cast<double>(requests.size());
        ASSERT_LT(approved, count);
        means["requests"] += count / 4;
        means["approved_share"] += approved / count / 4;
        means["delivered"] += pairs / 4;
        means["mean_throughput"] += rates / served / 4;
        means["fidelity"] += fidelities / pairs / 4;
    }
    const Results results = swept(link_sweep({}, "4", traffic));
    for (const auto& [measure, mean] : means) {
        EXPECT_NEAR(real(estimate_of(results, "all", measure).at("mean")), mean, 1e-12 * mean) << measure;
    }
    for (const Record& row : records(results.estimates)) {
        EXPECT_TRUE(row.at("item") == Cell("all") || (row.at("item") == Cell("0") && row.at("to") == Cell("b")));
    }
}

TEST(SweepEstimates, NothingDeliveredIsAZeroButHasNoFidelity) {
    SweepSetup setup = link_sweep({"requests.0.memo_size=1,6"}, "20", {"defaults.MemoryArray.efficiency=0.25"});
    setup.with_values = true;
    const Results results = swept(setup);
    const auto empty =
        records(results.values, {{"point", std::uint64_t{0}}, {"item", "0"}, {"measure", "delivered"}, {"value", 0.0}});
    ASSERT_TRUE(!empty.empty() && empty.size() < 19) << empty.size();
    EXPECT_EQ(real(estimate_of(results, "0", "delivered").at("n")), 20);
    EXPECT_EQ(real(estimate_of(results, "all", "fidelity").at("n")), 20 - empty.size());
    EXPECT_GT(real(estimate_of(results, "all", "fidelity").at("mean")), 0.85);

    // The routers have five memories, so the second point's request is refused.
    EXPECT_EQ(estimate_of(results, "0", "approved", 1).at("mean"), Cell(0.0));
    EXPECT_EQ(estimate_of(results, "0", "throughput", 1).at("mean"), Cell(0.0));
    EXPECT_EQ(estimate_of(results, "all", "mean_throughput", 1).at("mean"), Cell());
}

TEST(SweepEstimates, KeepTheDoubtsOfTheirRuns) {
    const Results results = swept(example_sweep("switch.json", {"stop_time=50ms"}, {}, "2"));
    EXPECT_EQ(real(records(results.points).at(0).at("doubted")), 2);
    ASSERT_EQ(results.warnings.size(), 1);
    EXPECT_TRUE(results.warnings[0].starts_with("the estimates include 2 runs in doubt")) << results.warnings[0];
    EXPECT_EQ(real(estimate_of(results, "all", "response_time_s").at("n")), 2);
}

}  // namespace
}  // namespace herald::sweep
