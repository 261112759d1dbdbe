#include <cmath>

#include <fmt/core.h>
#include <gtest/gtest.h>

#include "herald/gpu_qsm/server/server.h"
#include "herald/kernel/sync/tokens.h"
#include "herald/kernel/sync/window_tuner.h"
#include "herald/models/scenario/read_scenario.h"
#include "herald/models/synthetic/phold.h"
#include "herald/models/synthetic/timeouts.h"
#include "herald/tests/harness/runs.h"
#include "herald/tests/kernel/thread_ranks.h"
#include "herald/tools/results/tables.h"

namespace herald::test {
namespace {

using MakeModel = std::function<std::unique_ptr<Model>()>;

struct RanksOutcome : RunResult {
    std::vector<Table> tables;
    std::string trace;
    std::vector<std::string> notes;

    [[nodiscard]] double figure(const std::string& name) const {
        const Cell& cell = sync.at(std::ranges::find(sync, name, &NamedCell::name) - sync.begin()).value;
        return std::holds_alternative<double>(cell) ? std::get<double>(cell)
                                                    : static_cast<double>(std::get<std::uint64_t>(cell));
    }

    /// The sum of a column of counts in the first table.
    [[nodiscard]] std::uint64_t total(const std::string& name) const {
        const auto column = std::ranges::find(tables.at(0).columns, name, &Column::name) - tables[0].columns.begin();
        std::uint64_t sum = 0;
        for (const std::vector<Cell>& row : tables[0].rows) sum += std::get<std::uint64_t>(row.at(column));
        return sum;
    }
};

/// With random delays, and a check for deadlock.
RanksOutcome on_ranks(std::uint32_t ranks, const MakeModel& make, const RunOptions& options, bool trace = false) {
    RanksOutcome outcome;
    ThreadRanks::run(ranks, options.seed, [&](Transport& transport) {
        const std::unique_ptr<Model> model = make();
        Listeners listeners;
        listeners.note = [&](std::string_view note) { outcome.notes.emplace_back(note); };
        if (trace) listeners.trace = [&](std::string_view line) { outcome.trace += line; };
        const RunResult result = simulate(*model, options, transport, listeners);
        if (transport.rank() != 0) return;
        static_cast<RunResult&>(outcome) = result;
        outcome.tables = model->tables();
    });
    return outcome;
}

MakeModel from_text(const std::string& scenario, const Overrides& overrides = {}) {
    return [=] { return read_scenario(std::vector<Source>{{"test.json", scenario}}, overrides).model; };
}

void expect_one_answer(const RanksOutcome& one, const RanksOutcome& other) {
    EXPECT_EQ(one.digest, other.digest);
    EXPECT_EQ(one.events, other.events);
    EXPECT_EQ(to_json({}, one.tables), to_json({}, other.tables));
    EXPECT_TRUE(one.trace == other.trace);
}

std::uint64_t cases_or(std::uint64_t usual) {
    const char* asked = std::getenv("HERALD_RANDOM_NETWORKS");  // NOLINT(concurrency-mt-unsafe)
    return asked == nullptr ? usual : std::stoull(asked);
}

constexpr Time microsecond{1'000'000};
constexpr SyncOptions neighbor{.mode = SyncMode::neighbor, .partner_chance = 0.5};
constexpr SyncOptions relaxed_by(double lookaheads) {
    return {.mode = SyncMode::relaxed, .width_in_lookaheads = lookaheads};
}
constexpr std::array exact_schemes{SyncOptions{}, neighbor, relaxed_by(1)};

MakeModel phold(std::uint32_t reach, std::int64_t mean_us = 1, std::int64_t means = 30) {
    return [=] {
        return synthetic::make_phold(
            {{48, reach, microsecond, Time{1'000'000 * means * mean_us}}, 3, 0.5, Time{1'000'000 * mean_us}});
    };
}

void expect_exact_on_2_3_and_8_ranks(const MakeModel& make, PartitionMethod partition) {
    const RanksOutcome plain = on_ranks(1, make, {}, true);
    ASSERT_GT(plain.events, 1000);
    for (const std::uint32_t ranks : {2, 3, 8}) {
        for (const SyncOptions& sync : exact_schemes) {
            SCOPED_TRACE(std::to_string(ranks) + " ranks, " + std::string(name_of(sync.mode)));
            expect_one_answer(
                plain,
                on_ranks(ranks, make, {.threads = ranks == 2 ? 2U : 1U, .partition = partition, .sync = sync}, true));
        }
    }
}

TEST(Schemes, GiveOneAnswerForPhold) {
    expect_exact_on_2_3_and_8_ranks(phold(0), PartitionMethod::random);
    expect_exact_on_2_3_and_8_ranks(phold(2), PartitionMethod::block);
}

TEST(Schemes, GiveOneAnswerForAChainOfRepeaters) {
    expect_exact_on_2_3_and_8_ranks(from_text(ideal_chain(9), {"requests.0.end_time=1.004s"}), PartitionMethod::block);
}

TEST(Schemes, GiveOneAnswerForQkd) {
    expect_exact_on_2_3_and_8_ranks(from_text(project_file("examples/qkd_relays.json"), {"stop_time=3ms"}),
                                    PartitionMethod::random);
}

TEST(Schemes, GiveOneAnswerOnRandomNetworks) {
    for (std::uint64_t seed = 0; seed < cases_or(12) && !HasFailure(); ++seed) {
        SCOPED_TRACE("seed " + std::to_string(seed));
        const MakeModel make = from_text(random_network(seed));
        Random random(seed);
        RunOptions options{.seed = seed, .lookahead = static_cast<LookaheadMode>(random.below(3))};
        const RanksOutcome plain = on_ranks(1, make, options, seed < 3);
        options.threads = static_cast<std::uint32_t>(1 + random.below(2));
        options.partition = static_cast<PartitionMethod>(random.below(3));
        options.offload = static_cast<qsm::Offload>(random.below(2));
        options.qsm_link = random.chance(0.2) ? QsmLink::zeromq : QsmLink::mpi;
        options.sync = exact_schemes[seed % 3];
        const RanksOutcome spread = on_ranks(static_cast<std::uint32_t>(2 + random.below(3)), make, options, seed < 3);
        expect_one_answer(plain, spread);
    }
}

/// Each rank has two routers that are close to each other, and pairs are purified, swapped, and left to expire.
TEST(Schemes, GiveOneAnswerInWideWindows) {
    for (std::uint64_t seed = 0; seed < cases_or(6) && !HasFailure(); ++seed) {
        SCOPED_TRACE("seed " + std::to_string(seed));
        Random random(seed);
        const auto ranks = static_cast<std::uint32_t>(2 + random.below(2));
        const auto delay = [&] { return std::to_string(3'000'000 + random.below(4) * random.below(5'000'000)); };
        std::string near;
        Overrides changes{"requests.0.end_time=1.006s", "defaults.MemoryArray.fidelity=0.97",
                          "requests.0.fidelity=0.93", "defaults.MemoryArray.coherence_time=0.004"};
        for (std::uint32_t rank = 0; rank < ranks; ++rank) {
            const auto name = [&](char kind, unsigned offset) {
                return '"' + (kind + std::to_string(2 * rank + offset)) + '"';
            };
            for (const auto& [one, other] :
                 {std::pair(name('r', 0), name('r', 1)), std::pair(name('r', 0), name('b', 1)),
                  std::pair(name('r', 1), name('b', 1))}) {
                near += fmt::format(R"(,{{"node1": {}, "node2": {}, "delay": {}}})", one, other, delay());
            }
            changes.push_back("qchannels." + std::to_string(4 * rank) +
                              ".distance=" + std::to_string(20 + random.below(500)));
        }
        changes.push_back("cconnections=[" + near.substr(1) + "]");
        const MakeModel make = from_text(ideal_chain(2 * ranks), changes);
        RunOptions options{.seed = seed,
                           .lookahead = random.chance(0.8) ? LookaheadMode::automatic : LookaheadMode::quantum};
        const RanksOutcome plain = on_ranks(1, make, options, true);
        options.partition = PartitionMethod::block;
        options.offload = static_cast<qsm::Offload>(random.below(2));
        options.sync = exact_schemes[seed % 2];
        const RanksOutcome spread = on_ranks(ranks, make, options, true);
        expect_one_answer(plain, spread);
        if (options.lookahead == LookaheadMode::automatic) EXPECT_GT(spread.lookahead, Time{40'000'000});
    }
}

/// The first two routers are in one building.
TEST(Schemes, MeetOnlyAsOftenAsTheCutChannelsDemand) {
    const MakeModel make = from_text(
        ideal_chain(4),
        {"requests.0.end_time=1.02s", "qchannels.0.distance=5", "qchannels.1.distance=5",
         R"(cconnections=[{"node1": "r0", "node2": "r1", "delay": "2us"}, {"node1": "r0", "node2": "b1", "delay": "1us"},
                         {"node1": "r1", "node2": "b1", "delay": "1us"}])"});
    const RanksOutcome plain = on_ranks(1, make, {}, true);
    EXPECT_EQ(plain.lookahead, Time{500'000});
    ASSERT_GT(plain.total("delivered"), 20);
    for (const SyncOptions& sync : {SyncOptions{}, neighbor}) {
        const RanksOutcome halves = on_ranks(2, make, {.partition = PartitionMethod::block, .sync = sync}, true);
        expect_one_answer(plain, halves);
        EXPECT_EQ(halves.lookahead, Time{50'000'000});
        if (sync.mode == SyncMode::window) EXPECT_LT(halves.windows, plain.windows / 2);
    }
}

/// The ranks at the two ends are no neighbours, so their batches reach the server in any order.
TEST(NeighborScheme, SharesAServerBetweenGroupsOfRanks) {
    std::string list;
    for (const int first : {0, 3, 6}) {
        list += R"(,{"start_time": "1s", "end_time": "1.01s", "memo_size": 5, "fidelity": 0.5, "initiator": "r)" +
                std::to_string(first) + R"(", "responder": "r)" + std::to_string(first + 1) + R"("})";
    }
    const MakeModel make = from_text(ideal_chain(8), {"requests=[" + list.substr(1) + "]"});
    qsm::ServerOptions listening;
    listening.endpoint = "tcp://127.0.0.1:*";
    qsm::Server server(listening, qsm::choose_backend(qsm::BackendChoice::cpu, {}));
    const std::jthread serving([&](const std::stop_token& stop) {
        const std::stop_callback stopper(stop, [&] { server.stop(); });
        server.serve();
    });
    RunOptions options{.partition = PartitionMethod::block, .sync = neighbor};
    options.server.endpoint = server.endpoint();
    const RanksOutcome spread = on_ranks(8, make, options);
    EXPECT_GT(spread.qsm.round_trips, 50);
    expect_one_answer(on_ranks(1, make, {}), spread);
}

/// Horizons alone would need five million letters from each rank.
TEST(NeighborScheme, CrossesIdleStretches) {
    expect_one_answer(on_ranks(1, phold(2, 1'000'000, 5), {}), on_ranks(3, phold(2, 1'000'000, 5), {.sync = neighbor}));
}

TEST(RelaxedScheme, LosesAndRepeatsNothingAndBoundsTheExtraDelay) {
    for (const std::uint32_t ranks : {2, 3, 8}) {
        for (const double width : {2.0, 7.5, 100.0}) {
            // The model itself fails if it does not end with as many events as it began with.
            const RanksOutcome outcome = on_ranks(ranks, phold(0),
                                                  {.seed = ranks,
                                                   .threads = ranks == 2 ? 2U : 1U,
                                                   .partition = PartitionMethod::block,
                                                   .sync = relaxed_by(width)});
            EXPECT_TRUE(outcome.approximate);
            EXPECT_LE(outcome.windows, 1 + std::ceil(30 / width));
            EXPECT_LE(outcome.figure("max_extra_delay_ps"), (width - 1) * 1e6);
            if (width > 2) EXPECT_GT(outcome.figure("late_messages"), 0);
        }
    }
}

TEST(RelaxedScheme, CallsOnlyRanksWithWork) {
    const RanksOutcome sparse =
        on_ranks(8, phold(0, 1000), {.partition = PartitionMethod::block, .sync = relaxed_by(2)});
    EXPECT_LT(sparse.figure("mean_ranks_in_round"), 2);
}

MakeModel control_traffic(std::int64_t timeout_us, double loss) {
    return [=] {
        return synthetic::make_timeouts({{24, 0, microsecond, Time{10'000'000'000}},
                                         Time{9'000'000},
                                         Time{timeout_us * 1'000'000},
                                         Time{50'000'000},
                                         loss});
    };
}

TEST(ControlTraffic, HasTheRatesOfItsRenewalProcess) {
    const RanksOutcome outcome = on_ranks(1, control_traffic(100, 0.1), {});
    const double cycle_us = 50 + 0.9 * 11 + 0.1 * 100;
    const auto requests = static_cast<double>(outcome.total("requests"));
    EXPECT_NEAR(requests, 24 * 10'000 / cycle_us, 150);
    EXPECT_NEAR(static_cast<double>(outcome.total("timeouts")) / requests, 0.1, 0.02);
    EXPECT_NEAR(static_cast<double>(outcome.total("mean_round_trip_ps")), 11e6, 0.25e6);
    EXPECT_EQ(outcome.total("false_timeouts"), 0);
    // Half of all round trips take more than 11 us.
    const RanksOutcome hasty = on_ranks(1, control_traffic(11, 0), {});
    EXPECT_NEAR(static_cast<double>(hasty.total("false_timeouts")) / static_cast<double>(hasty.total("requests")), 0.5,
                0.03);
}

TEST(RelaxedScheme, StaysBelowHalfTheTimeoutAndFiresNoFalseOne) {
    for (const std::uint32_t ranks : {2, 3, 8}) {
        const RanksOutcome outcome =
            on_ranks(ranks, control_traffic(41, 0.1), {.partition = PartitionMethod::block, .sync = relaxed_by(1000)});
        EXPECT_EQ(outcome.figure("mean_window_ps"), 20'499'999);
        ASSERT_EQ(outcome.notes.size(), 1);
        EXPECT_NE(outcome.notes[0].find("less than half the model's shortest timeout of 41 us"), std::string::npos);
        EXPECT_GT(outcome.figure("late_messages"), 0);
        EXPECT_GT(outcome.total("timeouts"), 100);
        EXPECT_EQ(outcome.total("false_timeouts"), 0);
    }
}

/// Each run also checks for itself that both ends took the same pairs, and that nothing is held once all has ended.
TEST(RelaxedScheme, KeepsRepeatersConsistent) {
    double late = 0;
    for (std::uint64_t seed = 0; seed < cases_or(12) && !HasFailure(); ++seed) {
        SCOPED_TRACE("seed " + std::to_string(seed));
        Random random(seed);
        const RunOptions options{.seed = seed,
                                 .threads = static_cast<std::uint32_t>(1 + random.below(2)),
                                 .partition = static_cast<PartitionMethod>(random.below(3)),
                                 .lookahead = static_cast<LookaheadMode>(random.below(3)),
                                 .offload = static_cast<qsm::Offload>(random.below(2)),
                                 .sync = relaxed_by(2 + static_cast<double>(random.below(200)))};
        const RanksOutcome outcome =
            on_ranks(static_cast<std::uint32_t>(2 + random.below(3)), from_text(random_network(seed)), options);
        EXPECT_LE(outcome.figure("max_extra_delay_ps"),
                  outcome.figure("mean_window_ps") - static_cast<double>(outcome.lookahead.ps));
        late += outcome.figure("late_messages");
    }
    EXPECT_GT(late, 100);
}

/// A correction that came after its pair was read, or with a stale outcome, would show here.
TEST(RelaxedScheme, StillDeliversPerfectPairsFromPerfectHardware) {
    const MakeModel make = from_text(ideal_chain(8), {"requests.0.end_time=1.05s"});
    const auto exact = static_cast<double>(on_ranks(1, make, {}).total("delivered"));
    const RanksOutcome outcome = on_ranks(3, make, {.partition = PartitionMethod::block, .sync = relaxed_by(6)});
    EXPECT_GT(outcome.figure("late_messages"), 100);
    EXPECT_NEAR(static_cast<double>(outcome.total("delivered")) / exact, 0.8, 0.25);
    EXPECT_NE(to_json({}, outcome.tables).find(R"("true_fidelity": 1.0)"), std::string::npos);
}

TEST(Tokens, AddUpExactlyAfterAnyHalvings) {
    Random random(1);
    std::vector<Tokens> holders(5);
    for (Tokens& holder : holders) holder.add(0);
    for (int move = 0; move < 2000; ++move) holders[random.below(5)].add(holders[random.below(5)].split_off());
    // A chain of halvings goes far below what a double can hold.
    for (int depth = 0; depth < 5000; ++depth) {
        const std::uint64_t half = holders.back().split_off();
        holders.emplace_back().add(half);
    }
    Tokens sum;
    for (Tokens& holder : holders) {
        for (const std::uint64_t exponent : holder.take_all()) {
            EXPECT_FALSE(sum.equals(5));
            sum.add(exponent);
        }
    }
    EXPECT_TRUE(sum.equals(5));
}

TEST(WindowTuner, ClimbsToTheFastestWidth) {
    WindowTuner tuner({WidthPolicy::Aim::speed, Time{256'000}}, Time{1000});
    WindowTuner::Totals totals;
    double logs = 0;
    for (int round = 0; round < 4000; ++round) {
        const double width = static_cast<double>(tuner.width().ps) / 1000;
        totals.events += static_cast<std::uint64_t>(1e6 * width / (400 + width * width));  // Greatest at 20.
        totals.seconds += 0.001;
        tuner.after_round(totals);
        if (round >= 2000) logs += std::log(width / 20);
    }
    EXPECT_NEAR(logs / 2000, 0, 0.5);
}

TEST(WindowTuner, KeepsTheLateShareJustUnderItsBound) {
    WindowTuner tuner({WidthPolicy::Aim::late_share, Time{256'000}, 0.02}, Time{1000});
    WindowTuner::Totals totals;
    for (int round = 0; round < 1000; ++round) {
        totals.events += 10'000;
        totals.late += (tuner.width().ps - 1000) / 50;  // 2% at 11 lookaheads.
        tuner.after_round(totals);
        ASSERT_LE(totals.late, totals.events / 50);
    }
    EXPECT_GT(totals.late, totals.events / 80);
}

}  // namespace
}  // namespace herald::test
