#include "herald/tools/bench/scaling/study.h"

#include <gtest/gtest.h>

#include "herald/models/scenario/read_scenario.h"
#include "herald/tests/harness/runs.h"
#include "herald/tools/bench/scaling/cost_profile.h"
#include "herald/tools/bench/scaling/recorder.h"

namespace herald::scaling {
namespace {

std::unique_ptr<Model> model_of(const std::string& text, const test::Overrides& overrides = {}) {
    const Source source{"scenario.json", text};
    return read_scenario({&source, 1}, overrides).model;
}

/// The counts of each projection must be those of a real run on as many threads. Returns the forwarded operations.
std::uint64_t expect_real_counts(Model& model, std::vector<LookaheadMode> lookaheads) {
    const Plan plan{7, {1}, {PartitionMethod::metis, PartitionMethod::random}, std::move(lookaheads), 1, {}, {2, 5}, 1};
    const StageListener quiet = [](const std::string& /*stage*/) {};
    Study study = project(model, plan, 1, nullptr, quiet);
    run_checks(model, plan, *single_rank(), study.checks, quiet);
    std::uint64_t forwarded = 0;
    for (const Check& check : study.checks) {
        EXPECT_EQ(check.projected.projection.forwarded, check.run.qsm.forwarded);
        EXPECT_EQ(check.projected.projection.windows, check.run.windows);
        forwarded += check.run.qsm.forwarded;
    }
    return forwarded;
}

TEST(Recording, SeesEveryEventAndOperationAndChangesNothing) {
    for (std::uint64_t seed = 0; seed < 6; ++seed) {
        const std::string scenario = test::random_network(seed);
        const test::Outcome plain = test::run(scenario);
        std::vector<std::uint64_t> events(plain.nodes.size());
        std::uint64_t operations = 0;
        Time next;
        const RunResult run = record(*model_of(scenario), {}, [&](const Step& step) {
            EXPECT_GE(step.start, next);
            next = step.start + plain.lookahead;
            for (const Step::Work& work : step.work) events[work.node] += work.events;
            operations += step.operations.size();
        });
        EXPECT_EQ(run.digest, plain.digest);
        EXPECT_EQ(operations, plain.qsm.operations);
        for (std::size_t node = 0; node < events.size(); ++node) EXPECT_EQ(events[node], plain.nodes[node].events);
    }
}

TEST(Recording, HasTheMessagesOfTheTrace) {
    const std::string scenario = test::ideal_chain(3);
    const test::Overrides shorter{"stop_time=1.002s"};
    const auto model = model_of(scenario, shorter);
    const Topology topology = model->topology();
    std::map<std::string, std::uint64_t> traffic;
    record(*model, {}, [&](const Step& step) {
        for (const Step::Traffic& some : step.traffic)
            traffic["\t" + topology.nodes[some.from].name + "\t" + topology.nodes[some.to].name + "\t"] += some.events;
    });
    EXPECT_GE(traffic.size(), 12);
    const std::string trace = test::run(scenario, shorter, {}, true).trace;
    for (const auto& [ends, count] : traffic) {
        std::uint64_t lines = 0;
        for (std::size_t at = trace.find(ends); at != std::string::npos; at = trace.find(ends, at + 1)) ++lines;
        EXPECT_EQ(count, lines) << ends;
    }
}

TEST(CostProfile, SharesOutAllOfTheRunAndChangesNothing) {
    const std::string scenario = test::ideal_chain(4);
    const CostProfile profile = profile_costs(*model_of(scenario), {});
    EXPECT_EQ(profile.run.digest, test::run(scenario).digest);
    double weighted = 0;
    for (std::size_t node = 0; node < profile.weights.size(); ++node)
        weighted += profile.weights[node] * static_cast<double>(profile.run.nodes[node].events);
    EXPECT_NEAR(weighted / static_cast<double>(profile.run.events), 1, 1e-9);
}

TEST(Study, CountsAreThoseOfRealRunsOnRandomNetworks) {
    std::uint64_t forwarded = 0;
    for (std::uint64_t seed = 0; seed < 8; ++seed) {
        SCOPED_TRACE(seed);
        forwarded += expect_real_counts(*model_of(test::random_network(seed)), {LookaheadMode::automatic});
    }
    EXPECT_GT(forwarded, 1000);
}

TEST(Study, CountsAreThoseOfRealRunsUnderBothLookaheads) {
    const auto model = model_of(test::ideal_chain(6), {"stop_time=1.005s"});
    EXPECT_GT(expect_real_counts(*model, {LookaheadMode::half_classical, LookaheadMode::quantum}), 100);
}

TEST(Study, TakesMoreSettingsThanOneBatchHolds) {
    Plan plan{0, {}, {PartitionMethod::block}, {LookaheadMode::automatic}, 1, {}};
    for (std::uint32_t ranks = 1; ranks <= 70; ++ranks) plan.ranks.push_back(ranks);
    const Study study = project(*model_of(test::ideal_chain(4), {"stop_time=1.005s"}), plan, 1, nullptr, [](auto&) {});
    ASSERT_EQ(study.projections.size(), 70);
    const double whole = study.projections[0].projection.time.compute;
    for (const auto& [setting, projection] : study.projections)
        EXPECT_NEAR(projection.time.compute * setting.workers / whole, 1, 1e-9);
    EXPECT_EQ(study.projections[69].projection.forwarded, study.baselines[0].run.qsm.operations);
}

}  // namespace
}  // namespace herald::scaling
