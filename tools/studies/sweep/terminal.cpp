#include "herald/tools/studies/sweep/terminal.h"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "herald/support/diagnostics.h"
#include "herald/support/wording.h"
#include "herald/tools/results/tables.h"
#include "herald/tools/studies/sweep/estimate.h"
#include "herald/tools/studies/sweep/outcome.h"

namespace herald::sweep {
namespace {

struct Headline {
    std::string table;
    std::string measure;
    std::string title;
};

std::vector<Headline> headlines() {
    return {{"requests", "approved_share", "approved"},
            {"requests", "delivered", "delivered"},
            {"requests", "mean_throughput", "pairs/s each"},
            {"requests", "true_fidelity", "true fidelity"},
            {"sessions", "sifted_bits", "sifted bits"},
            {"sessions", "qber", "QBER"},
            {"sessions", "secret_bits", "secret bits"},
            {"key_requests", "delivered", "delivered keys"},
            {"flows", "throughput", "pairs/s"},
            {"flows", "true_fidelity", "true fidelity"},
            {"switch", "response_time_s", "response s"},
            {"switch", "utilization", "utilization"}};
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
    table.columns.push_back({"runs", "runs"});
    for (std::size_t point = 0; point < points.rows.size(); ++point) {
        table.rows[point].push_back(NamedRow{points, points.rows[point]}["runs"]);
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

std::string results_text(const Results& results) {
    constexpr std::size_t most_points = 60;
    Table table;
    add_point_columns(results.points, table);
    for (const Headline& headline : headlines()) add_headline(results.estimates, headline, table);

    const std::uint64_t all = results.runs.rows.size();
    const std::uint64_t points = results.points.rows.size();
    std::string text = to_text(table, most_points);
    text += fmt::format("\nsweep     {} with {}; means of the whole network, with {:.0f}% intervals\n",
                        counted(points, "point"), counted(all / points, "seed"), 100 * confidence);
    if (results.complete) return text;
    return text +
           fmt::format("PARTIAL   only {} of {} finished\n", grouped(results.timing.rows.size()), counted(all, "run"));
}

}  // namespace herald::sweep
