#include <map>

#include "herald/support/random.h"
#include "herald/support/statistics/time_bins.h"
#include "herald/tests/tools/report/support.h"
#include "herald/tools/results/tables.h"

namespace herald::page {
namespace {

struct Marks {
    std::uint64_t count = 0;
    void add(const Marks& other) { count += other.count; }
};

/// A value that does not exist counts as 0.
double value_at(const Table& table, std::size_t row, const std::string& name) {
    const auto column = std::ranges::find(table.columns, name, &Column::name) - table.columns.begin();
    return std::visit(
        []<class T>(const T& value) {
            if constexpr (std::is_arithmetic_v<T>) return static_cast<double>(value);
            return 0.0;
        },
        table.rows.at(row).at(column));
}

double total_of(const Table& table, const std::string& name, const std::string& factor = "") {
    double total = 0;
    for (std::size_t row = 0; row < table.rows.size(); ++row) {
        total += value_at(table, row, name) * (factor.empty() ? 1 : value_at(table, row, factor));
    }
    return total;
}

RunOptions on_threads(std::uint32_t threads) {
    RunOptions options;
    options.threads = threads;
    return options;
}

TEST(TimeBins, AreAPlainCountHoweverTheMarksAreSharedOut) {
    for (std::uint64_t seed = 0; seed < 100; ++seed) {
        Random random(seed);
        const auto below = [&](std::int64_t limit) { return static_cast<std::int64_t>(random.bits() % limit); };
        const std::int64_t from = below(std::int64_t{1} << below(61));
        const std::int64_t until = from + 1 + below(std::int64_t{1} << below(61));
        std::int64_t width = 1;
        for (int step = 0; (until - 1) / width - from / width >= 500; ++step) width *= step % 2 == 0 ? 5 : 2;

        std::map<std::int64_t, std::uint64_t> expected;
        std::array<TimeBins<Marks>, 4> shares;
        for (int mark = 0; mark < 50; ++mark) {
            const std::int64_t share = below(3);
            const std::int64_t time = until - 1 - (below(until - from) >> (9 * share));
            ++shares[share].at(Time{time}).count;
            ++expected[time / width];
        }
        Bytes bytes;
        for (std::size_t share = 0; share < shares.size(); ++share) shares[(share + seed) % 4].put_into(bytes);
        TimeBins<Marks> all;
        for (ByteReader reader(bytes); !reader.done();) all.add_from(reader);

        Time reached{from};
        for (const auto& [start, end, marks] : all.between(Time{from}, Time{until})) {
            ASSERT_EQ(start.ps, reached.ps) << seed;
            ASSERT_EQ(end.ps, std::min(until, (start.ps / width + 1) * width)) << seed;
            ASSERT_EQ(marks.count, expected[start.ps / width]) << seed;
            reached = end;
        }
        EXPECT_EQ(reached.ps, until) << seed;
    }
}

TEST(TimeBins, KeepWhatComesAfterTheSpan) {
    TimeBins<Marks> bins;
    ++bins.at(Time{1001}).count;
    const auto all = bins.between(Time{0}, Time{1000});
    EXPECT_EQ(all.back().start.ps, 1000);
    EXPECT_EQ(all.back().end.ps, 1005);
    EXPECT_EQ(all.back().sums.count, 1U);
}

void expect_bins_of_deliveries(const test::Outcome& outcome) {
    const Table bins = outcome.model->details().at(0);
    EXPECT_EQ(total_of(bins, "delivered"), outcome.deliveries.size());
    auto next = outcome.deliveries.begin();
    for (std::size_t row = 0; row < bins.rows.size(); ++row) {
        const double start = value_at(bins, row, "start_time");
        const double end = value_at(bins, row, "end_time");
        double count = 0;
        double estimates = 0;
        double fidelities = 0;
        for (; next != outcome.deliveries.end() && static_cast<double>(next->key.time.ps) < end; ++next) {
            ASSERT_GE(next->key.time.ps, start);
            ++count;
            estimates += next->estimate;
            fidelities += next->true_fidelity;
        }
        ASSERT_EQ(value_at(bins, row, "delivered"), count);
        ASSERT_NEAR(value_at(bins, row, "throughput") * (end - start) * 1e-12, count, 1e-9);
        ASSERT_NEAR(value_at(bins, row, "fidelity") * count, estimates, 1e-9);
        ASSERT_NEAR(value_at(bins, row, "true_fidelity") * count, fidelities, 1e-9);
    }
}

TEST(Timeline, OfRepeatersAndOfASwitchBinsTheDeliveriesOnAnyThreads) {
    std::vector<std::pair<std::string, test::Overrides>> cases{
        {test::project_file("examples/switch.json"), {"stop_time=200ms"}}};
    for (std::uint64_t seed = 0; seed < 12; ++seed) cases.emplace_back(test::random_network(seed), test::Overrides{});
    std::size_t pairs = 0;
    for (const auto& [scenario, overrides] : cases) {
        const test::Outcome alone = test::run(scenario, overrides);
        expect_bins_of_deliveries(alone);
        EXPECT_EQ(to_csv(alone.model->details().at(0)),
                  to_csv(test::run(scenario, overrides, on_threads(2)).model->details().at(0)));
        pairs += alone.deliveries.size();
    }
    EXPECT_GT(pairs, 200U);
}

TEST(Timeline, OfQkdAddsUpToTheSessionsOnAnyThreads) {
    const std::string scenario = test::project_file("examples/qkd_relays.json");
    const test::Outcome outcome = test::run(scenario, {"stop_time=70ms"});
    const Table bins = outcome.model->details().at(0);
    const Table sessions = outcome.model->tables().at(0);
    for (const char* column : {"sifted_bits", "secret_bits"}) {
        EXPECT_GT(total_of(bins, column), 0);
        EXPECT_EQ(total_of(bins, column), total_of(sessions, column));
    }
    EXPECT_NEAR(total_of(bins, "qber", "sifted_bits"), total_of(sessions, "qber", "sifted_bits"), 1e-6);
    EXPECT_EQ(value_at(bins, bins.rows.size() - 1, "end_time"), 70e9);
    EXPECT_EQ(to_csv(bins), to_csv(test::run(scenario, {"stop_time=70ms"}, on_threads(2)).model->details().at(0)));
}

TEST_F(Folders, HaveOneTimelineOnAnyRanks) {
    if (!has_mpi()) GTEST_SKIP() << "built without MPI";
    succeed("herald run " + short_chain + " --out one\n" + launcher(2) + "herald run " + short_chain + " --out two");
    EXPECT_TRUE(contains(read("one/timeline.csv"), "\n1000000000000,"));
    EXPECT_EQ(read("one/timeline.csv"), read("two/timeline.csv"));
}

}  // namespace
}  // namespace herald::page
