#include <cmath>

#include <fmt/core.h>
#include <gtest/gtest.h>

#include "herald/models/scenario/read_scenario.h"
#include "herald/models/synthetic/phold.h"
#include "herald/tests/harness/runs.h"
#include "herald/tests/kernel/thread_ranks.h"
#include "herald/tools/results/tables.h"

namespace herald::test::stopping {
namespace {

using MakeModel = std::function<std::unique_ptr<Model>()>;

struct Way {
    std::uint32_t ranks = 1;
    RunOptions options{};
    std::uint32_t asker = 0;
    std::optional<std::uint64_t> steps{};  ///< Of any rank, after which the asker wants to stop.
};

struct Ran : RunResult {
    std::vector<Table> tables;
    std::vector<std::string> doubts;
    std::string trace;
    std::uint64_t steps = 0;

    [[nodiscard]] const Cell& cell(std::size_t table, std::size_t row, const std::string& name) const {
        const std::vector<Column>& columns = tables.at(table).columns;
        return tables[table].rows.at(row).at(std::ranges::find(columns, name, &Column::name) - columns.begin());
    }
};

Ran run_by(const MakeModel& make, const Way& way, bool trace = false) {
    Ran ran;
    std::atomic<std::uint64_t> steps = 0;
    std::vector<std::optional<Time>> stops(way.ranks);
    ThreadRanks::run(way.ranks, way.options.seed, [&](Transport& transport) {
        const std::unique_ptr<Model> model = make();
        Listeners listeners;
        listeners.phases = [&](std::uint32_t thread, Phase phase) { steps += thread == 0 && phase == Phase::events; };
        if (way.steps) listeners.should_stop = [&] { return transport.rank() == way.asker && steps >= *way.steps; };
        if (trace) listeners.trace = [&](std::string_view line) { ran.trace += line; };
        const RunResult result = simulate(*model, way.options, transport, listeners);
        stops[transport.rank()] = result.stopped_at;
        if (transport.rank() != 0) return;
        static_cast<RunResult&>(ran) = result;
        ran.tables = model->tables();
        ran.doubts = model->doubts();
    });
    EXPECT_EQ(std::ranges::count(stops, ran.stopped_at), way.ranks);
    ran.steps = steps;
    return ran;
}

/// The first three schemes are exact. The fourth lets messages be late.
Way random_way(std::uint64_t seed, std::uint64_t steps, std::uint64_t schemes = 3) {
    const std::array<SyncOptions, 4> all{{{},
                                          {.mode = SyncMode::neighbor, .partner_chance = 0.5},
                                          {.mode = SyncMode::relaxed, .width_in_lookaheads = 1},
                                          {.mode = SyncMode::relaxed, .width_in_lookaheads = 4}}};
    Random random(seed);
    Way way{static_cast<std::uint32_t>(1 + random.below(3))};
    way.options.threads = random.chance(0.2) ? 2 : 1;
    way.options.partition = random.chance(0.5) ? PartitionMethod::block : PartitionMethod::random;
    way.options.sync = all[seed % schemes];
    way.asker = static_cast<std::uint32_t>(random.below(way.ranks));
    way.steps = random.below(steps);
    return way;
}

std::uint64_t cases_or(std::uint64_t usual) {
    const char* asked = std::getenv("HERALD_RANDOM_NETWORKS");  // NOLINT(concurrency-mt-unsafe)
    return asked == nullptr ? usual : std::stoull(asked);
}

MakeModel from_text(const std::string& scenario, const Overrides& overrides = {}) {
    return [=] { return read_scenario(std::vector<Source>{{"test.json", scenario}}, overrides).model; };
}

std::string stop_time_of(const Ran& ran) { return fmt::format("stop_time={}", ran.stopped_at.value().ps); }

/// For runs of under 10 s, whose times sort as text.
std::string_view trace_before(std::string_view trace, Time end) {
    const std::string stamp = fmt::format("{}.{:012}", end.ps / second.ps, end.ps % second.ps);
    std::size_t at = 0;
    while (at < trace.size() && trace.substr(at, stamp.size()) < stamp) at = trace.find('\n', at) + 1;
    return trace.substr(0, at);
}

void expect_start_of(const Outcome& whole, const Ran& part) {
    const Time end = part.stopped_at.value_or(latest_time);
    EXPECT_EQ(part.stopped_at.has_value(), part.events < whole.events);
    EXPECT_TRUE(part.trace == (part.stopped_at ? trace_before(whole.trace, end) : whole.trace));
    for (std::size_t row = 0; row < part.tables[0].rows.size(); ++row) {
        std::uint64_t pairs = 0;
        double estimates = 0;
        for (const Delivery& delivery : whole.deliveries) {
            if (Cell(delivery.request) != part.cell(0, row, "id") || delivery.key.time >= end) continue;
            ++pairs;
            estimates += delivery.estimate;
        }
        EXPECT_EQ(part.cell(0, row, "delivered"), Cell(pairs));
        if (pairs == 0 || !part.stopped_at) continue;
        const Time from{std::get<std::int64_t>(part.cell(0, row, "start_time"))};
        const Time until = std::min(end, Time{std::get<std::int64_t>(part.cell(0, row, "end_time"))});
        EXPECT_DOUBLE_EQ(std::get<double>(part.cell(0, row, "throughput")), double(pairs) / (until - from).seconds());
        EXPECT_NEAR(std::get<double>(part.cell(0, row, "fidelity")), estimates / double(pairs), 1e-9);
    }
}

TEST(Stop, LeavesTheStartOfTheWholeRunOfRepeaters) {
    std::uint64_t partial = 0;
    const std::uint64_t cases = cases_or(12);
    for (std::uint64_t seed = 0; seed < cases && !HasFailure(); ++seed) {
        SCOPED_TRACE(seed);
        const std::string network = random_network(seed);
        const Outcome whole = run(network, {}, {}, true);
        const Ran part =
            run_by(from_text(network), random_way(seed, std::min<std::uint64_t>(whole.windows, 300) + 1), true);
        expect_start_of(whole, part);
        partial += part.stopped_at.has_value();
    }
    EXPECT_GT(partial, cases / 2);
}

TEST(Stop, FindsOneTimeInsideAWideWindow) {
    const Overrides changes{
        "requests.0.end_time=1.004s",
        R"(cconnections=[{"node1":"r0","node2":"r1","delay":9000000},)"
        R"({"node1":"r0","node2":"b1","delay":9000000},{"node1":"r1","node2":"b1","delay":8000000},)"
        R"({"node1":"r2","node2":"r3","delay":7000000}])"};
    const Outcome whole = run(ideal_chain(4), changes, {}, true);
    for (std::uint64_t seed = 0; seed < cases_or(8) && !HasFailure(); ++seed) {
        SCOPED_TRACE(seed);
        Way way = random_way(seed, whole.windows / 2, 2);
        way.ranks = 2;
        way.asker %= 2;
        way.options.partition = PartitionMethod::block;
        const Ran part = run_by(from_text(ideal_chain(4), changes), way, true);
        ASSERT_GT(part.lookahead, whole.lookahead);
        ASSERT_TRUE(part.stopped_at);
        expect_start_of(whole, part);
    }
}

TEST(Stop, GivesPholdTheDigestOfAnEarlierEnd) {
    const auto phold = [](Time end) -> MakeModel {
        return [=] { return synthetic::make_phold({{24, 2, Time{1000}, end}, 3, 0.5, Time{1000}}); };
    };
    for (std::uint64_t seed = 0; seed < cases_or(12) && !HasFailure(); ++seed) {
        SCOPED_TRACE(seed);
        const Ran part = run_by(phold(second), random_way(seed, 40));
        EXPECT_EQ(part.digest, run_by(phold(part.stopped_at.value()), {}).digest);
    }
}

TEST(Stop, GivesQkdTheTablesOfAnEarlierStopTime) {
    const std::string relays = project_file("examples/qkd_relays.json");
    const std::string small_blocks = "protocol.block_size=8192";
    for (std::uint64_t seed = 0; seed < cases_or(6) && !HasFailure(); ++seed) {
        SCOPED_TRACE(seed);
        const Ran part = run_by(from_text(relays, {small_blocks}), random_way(seed, 400));
        const Ran shorter = run_by(from_text(relays, {small_blocks, stop_time_of(part)}), {});
        EXPECT_EQ(to_json({}, part.tables), to_json({}, shorter.tables));
    }
}

TEST(Stop, GivesASwitchTheRatesOfAnEarlierStopTimeAndNoInterval) {
    const std::string star = project_file("examples/switch.json");
    for (std::uint64_t seed = 0; seed < cases_or(3) && !HasFailure(); ++seed) {
        SCOPED_TRACE(seed);
        Way way = random_way(seed, 300);
        *way.steps += 400;
        const Ran part = run_by(from_text(star, {"stop_time=2s", "warmup=1ms"}), way);
        const Ran shorter = run_by(from_text(star, {stop_time_of(part), "warmup=1ms"}), {});
        for (std::size_t flow = 0; flow < shorter.tables[0].rows.size(); ++flow) {
            for (const char* name : {"requests", "delivered", "throughput", "attempts", "fidelity", "true_fidelity"}) {
                EXPECT_EQ(part.cell(0, flow, name), shorter.cell(0, flow, name)) << name;
            }
        }
        for (const char* name : {"utilization", "signalling", "queries"}) {
            EXPECT_EQ(part.cell(1, 0, name), shorter.cell(1, 0, name)) << name;
        }
        EXPECT_EQ(part.cell(1, 0, "response_time_low_s"), Cell());
        EXPECT_TRUE(part.doubts.at(0).starts_with("the run was stopped early"));
    }
    const Ran unwarmed = run_by(from_text(star, {"stop_time=2s"}), {.steps = 10});
    EXPECT_EQ(unwarmed.cell(1, 0, "utilization"), Cell());
}

TEST(Stop, HoldsUnderLateMessages) {
    const std::string chain = ideal_chain(6);
    for (std::uint64_t seed = 0; seed < cases_or(6) && !HasFailure(); ++seed) {
        SCOPED_TRACE(seed);
        const Ran part = run_by(from_text(chain), random_way(4 * seed + 3, 200, 4), true);
        EXPECT_EQ(trace_before(part.trace, part.stopped_at.value()).size(), part.trace.size());
        EXPECT_EQ(std::ranges::count(part.trace, '\n'), part.events);
    }
}

TEST(Stop, ThatCutsNothingIsNoStop) {
    const MakeModel make = from_text(ideal_chain(3), {"requests.0.end_time=1.002s"});
    const Ran whole = run_by(make, {});
    const Ran late = run_by(make, {.steps = whole.steps});
    EXPECT_FALSE(late.stopped_at);
    EXPECT_EQ(late.digest, whole.digest);
    EXPECT_TRUE(run_by(make, {.steps = whole.steps - 1}).stopped_at);
    EXPECT_EQ(run_by(make, {.steps = 0}).stopped_at, picosecond);
}

}  // namespace
}  // namespace herald::test::stopping
