#include "herald/tools/studies/sweep/results.h"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>
#include <fmt/format.h>

#include "herald/support/diagnostics.h"
#include "herald/support/statistics/student_t.h"
#include "herald/support/wording.h"
#include "herald/tools/results/tables.h"
#include "herald/tools/studies/sweep/doubts.h"
#include "herald/tools/studies/sweep/outcome.h"

namespace herald::sweep {
namespace {

using Row = std::vector<Cell>;

constexpr std::array<std::string_view, 3> status_names{"missing", "finished", "failed"};

/// A table whose rows begin with a point and its values.
Table table_by_point(std::string name, const Grid& grid, std::initializer_list<const char*> columns) {
    Table table{std::move(name), {{"point"}}};
    for (const Variable& variable : grid.variables()) {
        table.columns.push_back({variable.name});
        if (!variable.unit.empty()) table.columns.push_back({variable.name_in_unit()});
    }
    for (const char* column : columns) table.columns.push_back({column});
    return table;
}

Row row_by_point(const Grid& grid, std::uint64_t point, std::initializer_list<Cell> cells) {
    Row row;
    row.reserve(1 + 2 * grid.variables().size() + cells.size());
    row.emplace_back(point);
    for (const Variable& variable : grid.variables()) {
        row.push_back(variable.cells[grid.step(variable, point)]);
        if (!variable.unit.empty()) row.push_back(variable.in_unit[grid.step(variable, point)]);
    }
    row.insert(row.end(), cells);
    return row;
}

std::uint64_t count_of(std::span<const Outcome> runs, Status status) {
    return std::ranges::count(runs, status, &Outcome::status);
}

Table points_table(const OutcomeTable& outcomes) {
    Table table = table_by_point("points", outcomes.grid(), {"scenario_hash", "runs", "failed", "missing", "doubted"});
    for (std::uint64_t point = 0; point < outcomes.grid().points(); ++point) {
        const std::span<const Outcome> runs = outcomes.at_point(point);
        table.rows.push_back(row_by_point(
            outcomes.grid(), point,
            {outcomes.hashes()[point], count_of(runs, Status::finished), count_of(runs, Status::failed),
             count_of(runs, Status::missing), static_cast<std::uint64_t>(std::ranges::count_if(runs, is_doubted))}));
    }
    return table;
}

Table estimates_table(const OutcomeTable& outcomes) {
    Table table = table_by_point(
        "estimates", outcomes.grid(),
        {"table", "item", "from", "to", "measure", "runs", "n", "mean", "standard_error", "low", "high"});
    MeanEstimator estimator;
    std::vector<double> values;
    for (std::uint64_t point = 0; point < outcomes.grid().points(); ++point) {
        const std::uint64_t runs = count_of(outcomes.at_point(point), Status::finished);
        std::size_t index = 0;
        for (const Item& item : outcomes.items(point)) {
            for (const std::string& measure : item.measures) {
                values.clear();
                for (const Outcome& run : outcomes.at_point(point)) {
                    if (run.status == Status::finished && run.values[index]) values.push_back(*run.values[index]);
                }
                ++index;
                const auto [n, mean, error, low, high] = estimator(values);
                table.rows.push_back(
                    row_by_point(outcomes.grid(), point,
                                 {item.table, item.id, text_or_null(item.from), text_or_null(item.to), measure, runs, n,
                                  or_nothing(mean), or_nothing(error), or_nothing(low), or_nothing(high)}));
            }
        }
    }
    return table;
}

void add_runs(const OutcomeTable& outcomes, Results& results) {
    const Grid& grid = outcomes.grid();
    results.runs = table_by_point("runs", grid, {"seed", "status", "digest", "events", "remark"});
    results.timing = {"timing", {{"point"}, {"seed"}, {"seconds"}}};
    for (std::uint64_t index = 0; index < grid.runs(); ++index) {
        const Outcome& run = outcomes[index];
        const bool finished = run.status == Status::finished;
        results.runs.rows.push_back(row_by_point(
            grid, grid.point_of(index),
            {grid.seed_of(index), std::string(status_names[static_cast<std::size_t>(run.status)]),
             finished ? Cell(fmt::format("{:016x}", run.digest)) : Cell(), finished ? Cell(run.events) : Cell(),
             text_or_null(fmt::format("{}", fmt::join(remark_lines(run), " | ")))}));
        if (finished) results.timing.rows.push_back({grid.point_of(index), run.seed, run.seconds});
    }
}

/// Whether the axis of `variable` has several values, and each gave the very same runs.
bool changes_nothing(const OutcomeTable& outcomes, const Variable& variable) {
    const auto same = [](const Outcome& a, const Outcome& b) { return a.digest == b.digest && a.values == b.values; };
    for (std::uint64_t point = 0; point < outcomes.grid().points(); ++point) {
        const std::uint64_t first = outcomes.grid().with_first_value(variable, point);
        if (!std::ranges::equal(outcomes.at_point(point), outcomes.at_point(first), same)) return false;
    }
    return variable.values.size() > 1;
}

void add_warnings(const OutcomeTable& outcomes, Results& results) {
    const Grid& grid = outcomes.grid();
    results.doubts = folded_doubts(outcomes);
    results.warnings.insert(results.warnings.end(), results.doubts.begin(), results.doubts.end());
    std::uint64_t lacking = 0;
    for (std::uint64_t run = 0; run < grid.runs(); ++run) lacking += outcomes[run].lacks_measures ? 1 : 0;
    if (lacking > 0) {
        results.warnings.push_back(
            fmt::format("the estimates include {} of another build of Herald, without some measures, whose n is "
                        "therefore smaller; --force makes all runs anew",
                        counted(lacking, "run")));
    }
    if (grid.seeds().size() == 1) results.warnings.emplace_back("one seed gives no intervals");
    for (const Variable& variable : grid.variables()) {
        if (!results.complete || !changes_nothing(outcomes, variable)) continue;
        results.warnings.push_back(
            fmt::format("--vary {}: every value gave the same results", printable(variable.name)));
    }
}

Table axes_table(const Grid& grid) {
    Table table{"axes", {{"name"}, {"axis"}, {"numbers"}, {"unit"}}};
    for (const Variable& variable : grid.variables()) {
        Cell numbers = std::holds_alternative<std::string>(variable.cells.front()) ? Cell() : Cell(variable.name);
        if (!variable.unit.empty()) numbers = variable.name_in_unit();
        table.rows.push_back({variable.name, std::uint64_t{variable.axis}, numbers, text_or_null(variable.unit)});
    }
    return table;
}

std::string summary_of(const Setup& setup, const Grid& grid, const Results& results) {
    std::vector<std::string> files;
    files.reserve(setup.files.size());
    for (const Source& file : setup.files) files.push_back(file.name);
    return json_document([&](JsonWriter& json) {
        // A folder is known for a sweep's by the "kind" near the start of its summary.
        json.member("format", folder_format).member("kind", "sweep").member("version", HERALD_VERSION);
        json.member("complete", results.complete).member("confidence", confidence);
        json.set_charset(JsonCharset::ascii).key("options").begin_object(JsonLayout::spaced);
        json.member("files", files).member("set", setup.overrides).member("vary", setup.vary);
        json.member("plugins", setup.read.plugins).end();
        json.key("seeds").value(grid.seeds(), JsonLayout::spaced);
        json.key("warnings").value(results.warnings, JsonLayout::spaced);
        json.key("doubts").value(results.doubts, JsonLayout::spaced).set_charset(JsonCharset::unicode);
        const Table axes = axes_table(grid);
        for (const Table* table : {&axes, &results.points, &results.estimates, &results.runs})
            write_members(json, {}, {table, 1});
    });
}

/// A row whose cells are found by the names of their columns.
struct NamedRow {
    const Table& table;
    const std::vector<Cell>& cells;

    const Cell& operator[](std::string_view name) const {
        return cells.at(std::ranges::find(table.columns, name, &Column::name) - table.columns.begin());
    }
    [[nodiscard]] std::uint64_t count(std::string_view name) const { return std::get<std::uint64_t>((*this)[name]); }
};

/// To two digits of the margin, with the number of values if some runs gave none.
Cell shown_estimate(const NamedRow& row) {
    if (row.count("n") == 0) return {};
    const double mean = std::get<double>(row["mean"]);
    const double margin = row.count("n") > 1 ? std::get<double>(row["high"]) - mean : 0;
    const int decimals = margin > 0 ? std::clamp(1 - static_cast<int>(std::floor(std::log10(margin))), 0, 9) : 0;
    std::string text = margin > 0 ? fmt::format("{0:.{2}f} +- {1:.{2}f}", mean, margin, decimals)
                                  : fmt::format("{:.7g}{}", mean, row.count("n") > 1 ? " +- 0" : "");
    if (row.count("n") < row.count("runs")) text += fmt::format(" (n={})", row.count("n"));
    return text;
}

void add_point_columns(const Table& points, Table& table) {
    table.rows.resize(points.rows.size());
    for (std::size_t column = 0; points.columns[column].name != "scenario_hash"; ++column) {
        const std::string& name = points.columns[column].name;
        const bool repeats_in_unit = column > 0 && name.starts_with(points.columns[column - 1].name + " (");
        if (repeats_in_unit) continue;
        table.columns.push_back({name, printable(name)});
        for (std::size_t point = 0; point < points.rows.size(); ++point) {
            const Cell& cell = points.rows[point][column];
            const auto* number = std::get_if<double>(&cell);
            table.rows[point].push_back(number != nullptr ? Cell(fmt::format("{}", *number)) : cell);
        }
    }
}

/// Copies a column of counts from `points`.
void add_count_column(const Table& points, const Column& column, Table& table) {
    table.columns.push_back(column);
    for (std::size_t point = 0; point < points.rows.size(); ++point) {
        table.rows[point].push_back(NamedRow{points, points.rows[point]}[column.name]);
    }
}

void add_headline(const Table& estimates, const Headline& headline, Table& table) {
    const std::size_t column = table.columns.size();
    const Cell item = std::string(all_items);
    const Cell source = headline.table;
    const Cell measure = headline.measure;
    for (const std::vector<Cell>& cells : estimates.rows) {
        const NamedRow row{estimates, cells};
        if (row["item"] != item || row["table"] != source || row["measure"] != measure) continue;
        if (table.columns.size() == column) {
            table.columns.push_back({headline.measure, headline.title});
            for (std::vector<Cell>& line : table.rows) line.emplace_back();
        }
        table.rows[row.count("point")][column] = shown_estimate(row);
    }
}

}  // namespace

Estimate MeanEstimator::operator()(std::span<const double> values) {
    if (values.empty()) return {};
    const auto n = static_cast<double>(values.size());
    // Measured from the first value, equal values have exactly that mean, and no spread.
    double offsets = 0;
    for (const double value : values) offsets += value - values.front();
    const double mean = values.front() + offsets / n;
    if (values.size() == 1) return {1, mean};

    double squares = 0;
    for (const double value : values) squares += (value - mean) * (value - mean);
    const double error = std::sqrt(squares / (n - 1) / n);
    double& t = known_t_[values.size()];
    if (t == 0) t = student_t(values.size() - 1, confidence);
    return {values.size(), mean, error, mean - t * error, mean + t * error};
}

Results results_of(const Setup& setup, const OutcomeTable& outcomes, std::vector<std::string> warnings) {
    Results results;
    results.complete = outcomes.count(Status::finished) == outcomes.grid().runs();
    results.failed = outcomes.count(Status::failed);
    results.warnings = std::move(warnings);
    add_warnings(outcomes, results);
    results.points = points_table(outcomes);
    results.estimates = estimates_table(outcomes);
    add_runs(outcomes, results);
    results.summary = summary_of(setup, outcomes.grid(), results);
    return results;
}

Table empty_values(const Grid& grid) {
    return table_by_point("values", grid, {"seed", "table", "item", "measure", "value"});
}

void list_values(const OutcomeTable& outcomes, const std::function<void(const std::vector<Cell>&)>& take) {
    for (std::uint64_t point = 0; point < outcomes.grid().points(); ++point) {
        for (const Outcome& run : outcomes.at_point(point)) {
            if (run.status != Status::finished) continue;
            auto value = run.values.begin();
            for (const Item& item : outcomes.items(point)) {
                for (const std::string& measure : item.measures) {
                    take(row_by_point(outcomes.grid(), point,
                                      {run.seed, item.table, item.id, measure, or_nothing(*value++)}));
                }
            }
        }
    }
}

std::string results_text(const Results& results) {
    constexpr std::size_t most_points = 60;
    Table table;
    add_point_columns(results.points, table);
    add_count_column(results.points, {"runs", "runs"}, table);
    std::uint64_t doubted = 0;
    for (const Row& point : results.points.rows) doubted += NamedRow{results.points, point}.count("doubted");
    if (doubted > 0) add_count_column(results.points, {"doubted", "in doubt"}, table);
    for (const Headline& headline : results.headlines) add_headline(results.estimates, headline, table);

    const std::uint64_t all = results.runs.rows.size();
    const std::uint64_t points = results.points.rows.size();
    std::string text = to_text(table, most_points);
    text += fmt::format("\nsweep     {} with {}; means of the whole network, with {:.0f}% intervals\n",
                        counted(points, "point"), counted(all / points, "seed"), 100 * confidence);
    if (doubted > 0) {
        text +=
            fmt::format("DOUBT     these means include {} in doubt; the warnings say why\n", counted(doubted, "run"));
    }
    if (results.complete) return text;
    return text +
           fmt::format("PARTIAL   only {} of {} finished\n", grouped(results.timing.rows.size()), counted(all, "run"));
}

}  // namespace herald::sweep
