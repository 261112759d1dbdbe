#include "herald/tools/studies/sweep/results.h"

#include <fmt/format.h>

#include "herald/support/diagnostics.h"
#include "herald/support/wording.h"
#include "herald/tools/results/tables.h"
#include "herald/tools/studies/sweep/estimate.h"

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

Cell text_or_null(const std::string& text) { return text.empty() ? Cell() : Cell(text); }

std::uint64_t count_of(std::span<const Outcome> runs, Status status) {
    return std::ranges::count(runs, status, &Outcome::status);
}

bool is_doubted(const Outcome& run) { return run.status == Status::finished && !run.remark.empty(); }

Table points_table(const Book& book) {
    Table table = table_by_point("points", book.grid(), {"scenario_hash", "runs", "failed", "missing", "doubted"});
    for (std::uint64_t point = 0; point < book.grid().points(); ++point) {
        const std::span<const Outcome> runs = book.at_point(point);
        table.rows.push_back(row_by_point(
            book.grid(), point,
            {book.hashes()[point], count_of(runs, Status::finished), count_of(runs, Status::failed),
             count_of(runs, Status::missing), static_cast<std::uint64_t>(std::ranges::count_if(runs, is_doubted))}));
    }
    return table;
}

Table estimates_table(const Book& book) {
    Table table = table_by_point(
        "estimates", book.grid(),
        {"table", "item", "from", "to", "measure", "runs", "n", "mean", "standard_error", "low", "high"});
    Estimator estimator;
    std::vector<double> values;
    for (std::uint64_t point = 0; point < book.grid().points(); ++point) {
        const std::uint64_t runs = count_of(book.at_point(point), Status::finished);
        std::size_t index = 0;
        for (const Item& item : book.items(point)) {
            for (const std::string& measure : item.measures) {
                values.clear();
                for (const Outcome& run : book.at_point(point)) {
                    if (run.status == Status::finished && run.values[index]) values.push_back(*run.values[index]);
                }
                ++index;
                const auto [n, mean, error, low, high] = estimator(values);
                table.rows.push_back(
                    row_by_point(book.grid(), point,
                                 {item.table, item.id, text_or_null(item.from), text_or_null(item.to), measure, runs, n,
                                  or_nothing(mean), or_nothing(error), or_nothing(low), or_nothing(high)}));
            }
        }
    }
    return table;
}

void add_runs(const Book& book, Results& results) {
    const Grid& grid = book.grid();
    results.runs = table_by_point("runs", grid, {"seed", "status", "digest", "events", "remark"});
    results.timing = {"timing", {{"point"}, {"seed"}, {"seconds"}}};
    for (std::uint64_t index = 0; index < grid.runs(); ++index) {
        const Outcome& run = book[index];
        const bool finished = run.status == Status::finished;
        results.runs.rows.push_back(
            row_by_point(grid, grid.point_of(index),
                         {grid.seed_of(index), std::string(status_names[static_cast<std::size_t>(run.status)]),
                          finished ? Cell(fmt::format("{:016x}", run.digest)) : Cell(),
                          finished ? Cell(run.events) : Cell(), text_or_null(run.remark)}));
        if (finished) results.timing.rows.push_back({grid.point_of(index), run.seed, run.seconds});
    }
}

/// Whether the axis of `variable` has several values, and each gave the very same runs.
bool changes_nothing(const Book& book, const Variable& variable) {
    const auto same = [](const Outcome& a, const Outcome& b) { return a.digest == b.digest && a.values == b.values; };
    for (std::uint64_t point = 0; point < book.grid().points(); ++point) {
        const std::uint64_t first = book.grid().rewound(variable, point);
        if (!std::ranges::equal(book.at_point(point), book.at_point(first), same)) return false;
    }
    return variable.values.size() > 1;
}

void add_warnings(const Book& book, Results& results) {
    const Grid& grid = book.grid();
    std::vector<std::uint64_t> doubted;
    for (std::uint64_t run = 0; run < grid.runs(); ++run) {
        if (is_doubted(book[run])) doubted.push_back(run);
    }
    if (!doubted.empty()) {
        results.warnings.push_back(fmt::format("the estimates include {} in doubt, first at {}, seed {}: {}",
                                               counted(doubted.size(), "run"), grid.describe(grid.point_of(doubted[0])),
                                               grid.seed_of(doubted[0]), book[doubted[0]].remark));
    }
    if (grid.seeds().size() == 1) results.warnings.emplace_back("one seed gives no intervals");
    for (const Variable& variable : grid.variables()) {
        if (!results.complete || !changes_nothing(book, variable)) continue;
        results.warnings.push_back(
            fmt::format("--vary {}: every value gave the same results", printable(variable.name)));
    }
}

std::string json_list(const std::vector<std::string>& texts) {
    std::string list;
    for (const std::string& text : texts) list += (list.empty() ? "" : ", ") + json_string(text);
    return '[' + list + ']';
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
    // Cells cannot hold lists, so these fields go in front of those of the tables' object.
    const std::string head =
        fmt::format(R"({{
  "format": {},
  {},
  "version": "{}",
  "complete": {},
  "confidence": {},
  "options": {{"files": {}, "set": {}, "vary": {}, "plugins": {}}},
  "seeds": [{}],
  "warnings": {},)",
                    folder_format, kind_field, HERALD_VERSION, results.complete, confidence, json_list(files),
                    json_list(setup.overrides), json_list(setup.vary), json_list(setup.read.plugins),
                    fmt::join(grid.seeds(), ", "), json_list(results.warnings));
    const std::array tables{axes_table(grid), results.points, results.estimates, results.runs};
    return to_json({}, tables).replace(0, 1, head);
}

}  // namespace

Results results_of(const Setup& setup, const Book& book, std::vector<std::string> warnings) {
    Results results;
    results.complete = book.count(Status::finished) == book.grid().runs();
    results.failed = book.count(Status::failed);
    results.warnings = std::move(warnings);
    add_warnings(book, results);
    results.points = points_table(book);
    results.estimates = estimates_table(book);
    add_runs(book, results);
    results.summary = summary_of(setup, book.grid(), results);
    return results;
}

Table empty_values(const Grid& grid) {
    return table_by_point("values", grid, {"seed", "table", "item", "measure", "value"});
}

void list_values(const Book& book, const std::function<void(const std::vector<Cell>&)>& take) {
    for (std::uint64_t point = 0; point < book.grid().points(); ++point) {
        for (const Outcome& run : book.at_point(point)) {
            if (run.status != Status::finished) continue;
            auto value = run.values.begin();
            for (const Item& item : book.items(point)) {
                for (const std::string& measure : item.measures) {
                    take(row_by_point(book.grid(), point,
                                      {run.seed, item.table, item.id, measure, or_nothing(*value++)}));
                }
            }
        }
    }
}

}  // namespace herald::sweep
