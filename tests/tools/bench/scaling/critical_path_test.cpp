#include "herald/tools/bench/scaling/critical_path.h"

#include <gtest/gtest.h>

#include "herald/tools/bench/scaling/report.h"

namespace herald::scaling {
namespace {

using Kind = qsm::Operation::Kind;
using qsm::Qubit;

/// An event takes a second, and nothing else any time.
Costs events_alone() {
    Costs costs;
    for (const CostName& name : cost_names) (costs.*name.cost).seconds = 0;
    costs.event.seconds = 1;
    return costs;
}

/// Four nodes of equal weight with two sites each, in steps of 10 ps.
Workload four_nodes() { return {{1, 1, 1, 1}, {2, 2, 2, 2}, Time{10}}; }

const Candidate one_rank{1, {0, 0, 0, 0}, Time{10}};
const Candidate halves{2, {0, 0, 1, 1}, Time{10}};
const Candidate in_turn{2, {0, 1, 0, 1}, Time{10}};
const Candidate each_alone{4, {0, 1, 2, 3}, Time{10}};

std::vector<Projection> project_steps(const std::vector<Step>& steps, const std::vector<Candidate>& candidates,
                                      const Costs& costs = events_alone(), const Workload& workload = four_nodes()) {
    CriticalPaths paths(candidates, workload, costs);
    for (const Step& step : steps) paths.add(step);
    return paths.finish();
}

void log_operation(Step& step, std::uint32_t node, Kind kind, const std::vector<Qubit>& qubits,
                   std::uint32_t measured = 0) {
    step.operations.push_back({node, kind, static_cast<std::uint32_t>(qubits.size()),
                               static_cast<std::uint32_t>(step.qubits.size()), measured});
    step.qubits.insert(step.qubits.end(), qubits.begin(), qubits.end());
}

TEST(CriticalPath, EachWindowLastsAsLongAsItsSlowestRank) {
    const auto paths = project_steps({{Time{0}, {{0, 4}, {1, 4}, {2, 1}}}, {Time{10}, {{2, 3}, {3, 2}}}},
                                     {one_rank, halves, in_turn, each_alone});
    EXPECT_DOUBLE_EQ(paths[0].time.total(), 14);
    EXPECT_DOUBLE_EQ(paths[1].time.total(), 8 + 5);
    EXPECT_DOUBLE_EQ(paths[2].time.total(), 5 + 3);
    EXPECT_DOUBLE_EQ(paths[3].time.total(), 4 + 3);

    // The halves have 8 and 6 s of work in all, but at different times.
    EXPECT_DOUBLE_EQ(paths[1].time.compute, 7);
    EXPECT_DOUBLE_EQ(paths[1].imbalance_s, 1);
    EXPECT_DOUBLE_EQ(paths[1].fluctuation_s, 5);
    EXPECT_EQ(limit_of({{{}, {}, 2}, paths[1]}, 4.0 / 14), "fluctuation");
    EXPECT_DOUBLE_EQ(paths[2].imbalance_s, 1);
    EXPECT_DOUBLE_EQ(paths[2].fluctuation_s, 0);
    EXPECT_EQ(limit_of({{{}, {}, 2}, paths[2]}, 4.0 / 14), "imbalance");
}

TEST(CriticalPath, AHeavyNodeBoundsTheSpeedUp) {
    Workload workload = four_nodes();
    workload.weights = {3.25, 0.25, 0.25, 0.25};
    const Projection path =
        project_steps({{Time{0}, {{0, 1}, {1, 1}, {2, 1}, {3, 1}}}}, {each_alone}, events_alone(), workload)[0];
    EXPECT_DOUBLE_EQ(path.time.total(), 3.25);
    EXPECT_EQ(limit_of({{{}, {}, 4}, path}, 3.25 / 4), "busiest node");
}

TEST(CriticalPath, ALongerWindowEvensOutItsSteps) {
    std::vector<Step> steps(12);
    for (std::uint32_t step = 0; step < 12; ++step) steps[step] = {Time{std::int64_t{10} * step}, {{step % 2, 1}}};
    const auto paths = project_steps(steps, {in_turn, {2, in_turn.assignment, Time{20}}});
    EXPECT_EQ(paths[0].windows, 12);
    EXPECT_DOUBLE_EQ(paths[0].time.total(), 12);
    EXPECT_EQ(paths[1].windows, 6);
    EXPECT_DOUBLE_EQ(paths[1].time.total(), 6);

    // The first step now has a window to itself, with two meetings.
    log_operation(steps[0], 0, Kind::set, {Qubit::at(0, 1), Qubit::at(2, 1)});
    const Projection interrupted = project_steps(steps, {{2, in_turn.assignment, Time{20}}})[0];
    EXPECT_EQ(interrupted.windows, 2 + 6);
    EXPECT_DOUBLE_EQ(interrupted.time.total(), 1 + 6);
}

TEST(CriticalPath, TheBarrierGrowsWithTheLogarithmAndBetweenHosts) {
    Costs costs = events_alone();
    costs.latency.seconds = 10;
    costs.network_latency.seconds = 100;
    const auto paths =
        project_steps({{Time{0}, {{0, 1}}}, {Time{500}, {{0, 1}}}},
                      {one_rank, halves, {32, halves.assignment, Time{10}}, {33, halves.assignment, Time{10}}}, costs);
    EXPECT_DOUBLE_EQ(paths[0].time.total(), 2);
    EXPECT_DOUBLE_EQ(paths[1].time.total(), 2 + 2 * 10);
    EXPECT_DOUBLE_EQ(paths[2].time.total(), 2 + 2 * 5 * 10);
    EXPECT_DOUBLE_EQ(paths[3].time.total(), 2 + 2 * 6 * 100);
}

TEST(CriticalPath, TrafficCostsBothEndsAndOneMessageForEachPairOfRanks) {
    Costs costs = events_alone();
    costs.remote_event.seconds = 2;
    costs.message.seconds = 1000;
    costs.byte.seconds = 1;
    const Step step{Time{0}, {}, {{0, 2, 3, 0}, {1, 3, 2, 1}, {0, 1, 50, 0}}};
    Step later = step;
    later.start = Time{10};
    const auto paths = project_steps({step, later}, {one_rank, halves}, costs);
    EXPECT_DOUBLE_EQ(paths[0].time.communicate, 0);
    EXPECT_EQ(paths[1].remote_events, 2 * 5);
    EXPECT_DOUBLE_EQ(paths[1].time.communicate, 2 * (5 + 1000 + 5 * 32 + 128));
    EXPECT_DOUBLE_EQ(paths[1].time.wait, 2 * sizeof(WindowReport));
}

TEST(CriticalPath, AStateThatMeetsASharedOneStaysInTheSerialQsm) {
    // Pairs on the links 0-1 and 1-2. Node 1 swaps, node 2 corrects, and node 0 takes the pair.
    const Qubit a = Qubit::at(0, 1);
    const Qubit b = Qubit::at(2, 1);
    const Qubit c = Qubit::at(3, 1);
    const Qubit d = Qubit::at(4, 1);
    Step first{Time{0}};
    log_operation(first, 0, Kind::set, {a, b});
    log_operation(first, 1, Kind::set, {c, d});
    log_operation(first, 0, Kind::idle, {a});
    Step then{Time{10}};
    log_operation(then, 1, Kind::run, {b, c}, 3);
    log_operation(then, 2, Kind::run, {d});
    log_operation(then, 0, Kind::idle, {a});
    log_operation(then, 0, Kind::take_pair, {a, d});

    Costs costs = events_alone();
    costs.operation.seconds = 1;
    costs.serve.seconds = 9;
    costs.request.seconds = 1000;
    const auto paths = project_steps({first, then}, {one_rank, halves, each_alone}, costs);
    EXPECT_EQ(paths[0].forwarded, 0);
    EXPECT_DOUBLE_EQ(paths[0].time.total(), 7);
    // The first pair is local for two operations, and is then moved.
    EXPECT_EQ(paths[1].forwarded, 5);
    EXPECT_EQ(paths[1].round_trips, 1 + 2);
    EXPECT_DOUBLE_EQ(paths[1].global_operations_s, (5 + 1) * 10);
    EXPECT_DOUBLE_EQ(paths[1].time.total(), 2 + 60 + 3 * 1000);
    EXPECT_EQ(limit_of({{{}, {}, 2}, paths[1]}, 0.25), "QSM messages");
    EXPECT_EQ(paths[2].forwarded, 7);
    EXPECT_EQ(paths[2].round_trips, 2 + 3);
}

TEST(CriticalPath, ASiteSendsOnAQubitWhoseSerialTheGlobalQsmMayHaveHeld) {
    Step step{Time{0}};
    log_operation(step, 0, Kind::set, {Qubit::at(0, 5), Qubit::at(4, 5)});
    log_operation(step, 0, Kind::set, {Qubit::at(0, 4)});
    log_operation(step, 0, Kind::set, {Qubit::at(0, 6)});
    const auto paths = project_steps({step}, {halves, in_turn});
    EXPECT_EQ(paths[0].forwarded, 2);
    EXPECT_EQ(paths[1].forwarded, 0);
}

TEST(CriticalPath, AStateThatIsGlobalUnderAllOf64CandidatesIsStillCounted) {
    const std::vector<Qubit> qubits{Qubit::at(0, 1), Qubit::at(4, 1), Qubit::at(1, 1)};
    Step step{Time{0}};
    log_operation(step, 0, Kind::set, {qubits[0], qubits[1]});
    log_operation(step, 0, Kind::set, {qubits[2]});
    log_operation(step, 0, Kind::run, qubits, 1);
    log_operation(step, 0, Kind::take_pair, {qubits[1], qubits[2]});
    for (const Projection& path : project_steps({step}, std::vector(64, halves))) EXPECT_EQ(path.forwarded, 3);
}

TEST(CriticalPath, AStretchLeavesTheLeadInAsItIs) {
    Workload workload = four_nodes();
    workload.busy_from = Time{100};
    const Projection path = project_steps({{Time{0}, {{0, 7}}}, {Time{100}, {{0, 1}, {2, 2}}}},
                                          {{2, halves.assignment, Time{10}, 20}}, events_alone(), workload)[0];
    EXPECT_DOUBLE_EQ(path.time.total(), 7 + 20 * 2);
    EXPECT_EQ(path.windows, 2);
}

TEST(Advice, TakesTheFastestThatIsEfficientEnoughAndClearlyFaster) {
    std::vector<Rating> ratings;
    for (const auto& [ranks, speedup] : {std::pair{1U, 1.0}, {2U, 1.9}, {4U, 3.0}, {8U, 3.5}, {16U, 3.6}})
        ratings.push_back({{{{}, {}, ranks}, {}}, 0, speedup, ""});
    ratings.push_back({{{{}, LookaheadMode::quantum, 32}, {}}, 0, 32, ""});
    EXPECT_EQ(recommended(ratings, 1).projected.setting.workers, 1);
    EXPECT_EQ(recommended(ratings, 0.9).projected.setting.workers, 2);
    EXPECT_EQ(recommended(ratings, 0.5).projected.setting.workers, 4);
    EXPECT_EQ(recommended(ratings, 0).projected.setting.workers, 8);
}

TEST(Advice, BlamesEfficiencyOnlyForASettingThatLacksIt) {
    Plan plan;
    Study study;
    study.baselines.emplace_back().run.events = 1;
    study.busiest_share = 0.01;
    const auto blames_after = [&](PartitionMethod partition, std::uint32_t ranks, double speedup) {
        study.projections.push_back({{partition, {}, ranks}, {.time = {1 / speedup}}});
        return report_text({plan, {&study, 1}, 0, 0.5}).find("efficiency below") != std::string::npos;
    };
    EXPECT_FALSE(blames_after(PartitionMethod::metis, 1, 1));
    EXPECT_TRUE(blames_after(PartitionMethod::metis, 32, 10));
    EXPECT_FALSE(blames_after(PartitionMethod::block, 16, 10.2));
    // This gains 5% over the inefficient setting, but not over the recommended one.
    EXPECT_FALSE(blames_after(PartitionMethod::cost, 16, 10.6));
}

}  // namespace
}  // namespace herald::scaling
