#include "herald/tools/studies/sweep/measures.h"

#include <gtest/gtest.h>

#include "herald/support/table_builder.h"

namespace herald::sweep {
namespace {

/// A model that has nothing but one table of results.
class TableModel final : public Model {
  public:
    explicit TableModel(Table table) : table_(std::move(table)) {}

    [[nodiscard]] std::vector<Count> counts() const override { return {}; }
    [[nodiscard]] Topology topology() const override { return {}; }
    [[nodiscard]] LoadEstimate load_estimate() const override { return {}; }
    [[nodiscard]] std::unique_ptr<WorkerModel> make_worker_model(WorkerModel::Services /*services*/) const override {
        return {};
    }
    void collect(std::span<const Bytes> /*worker_models*/, const Ending& /*ending*/) override {}
    [[nodiscard]] std::vector<Table> tables() const override { return {table_}; }
    [[nodiscard]] std::vector<Total> totals() const override { return {}; }

  private:
    Table table_;
};

struct Teleport {
    std::string source;
    std::uint32_t qubits = 0;
    std::optional<Time> latency;
};

Table teleport_table() {
    const std::vector<Teleport> results{{"a", 1, Time{10}}, {"b", 3, Time{30}}, {"c", 5, std::nullopt}};
    TableBuilder<Teleport> table("teleports", results);
    table.add({.name = "source", .role = ColumnRole::from_node}, &Teleport::source);
    table.add({.name = "qubits", .role = ColumnRole::input}, &Teleport::qubits);
    table.add({.name = "without_a_role"}, [](const Teleport& row) { return 0.5 * row.qubits; });
    table.add({.name = "latency",
               .unit = "ps",
               .role = ColumnRole::measure,
               .total = {Aggregation::weighted_mean, "qubits", "mean_latency"}},
              &Teleport::latency);
    return table.finish();
}

TEST(Measures, ANewlyDeclaredColumnReachesASweep) {
    Outcome outcome;
    measure(TableModel(teleport_table()), outcome);
    const std::vector<Item> expected{{"teleports", "all", "", "", {"mean_latency"}},
                                     {"teleports", "0", "a", "", {"latency"}},
                                     {"teleports", "1", "b", "", {"latency"}},
                                     {"teleports", "2", "c", "", {"latency"}}};
    EXPECT_EQ(*outcome.items, expected);
    EXPECT_EQ(outcome.values, (std::vector<std::optional<double>>{25, 10, 30, std::nullopt}));
}

TEST(Measures, RowsDrawnAtRandomCountOnlyTowardsTotals) {
    Table table = teleport_table();
    table.listed_rows = 1;
    Outcome outcome;
    measure(TableModel(table), outcome);
    EXPECT_EQ(outcome.values, (std::vector<std::optional<double>>{25, 10}));
}

}  // namespace
}  // namespace herald::sweep
