#include "herald/tools/report/run_folder.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include <fmt/core.h>

#include "herald/support/diagnostics.h"
#include "herald/support/quantity.h"
#include "herald/tools/report/saved_table.h"

namespace herald::page {
namespace {

double number_of(Json value) { return value ? parse_decimal(value.text()).value().to_double() : 0; }

/// Each table is tied to the summary by a count that both have.
void check_total(const std::filesystem::path& file, const SavedTable& table, std::string_view column, double total) {
    const std::vector<double>& counts = table.numbers(column);
    const double sum = std::accumulate(counts.begin(), counts.end(), 0.0);
    if (sum == total) return;
    throw InputError(fmt::format(
        "{}: the column \"{}\" adds up to {}, but summary.json has {}; the file is cut short, or of another run",
        printable(file.string()), column, sum, total));
}

void check_below(const SavedTable& table, std::string_view column, double limit, std::string_view noun) {
    const std::vector<double>& numbers = table.numbers(column);
    for (std::size_t row = 0; row < numbers.size(); ++row) {
        if (numbers[row] >= 0 && numbers[row] < limit && numbers[row] == std::floor(numbers[row])) continue;
        table.fail_at(row, fmt::format("{}: there is no {} {} in this run", column, noun, numbers[row]));
    }
}

void check_ids(const SavedTable& nodes) {
    check_below(nodes, "id", static_cast<double>(nodes.rows()), "node");
    std::vector<bool> seen(nodes.rows());
    for (std::size_t row = 0; row < nodes.rows(); ++row) {
        const auto id = static_cast<std::size_t>(nodes.numbers("id")[row]);
        if (seen[id]) nodes.fail_at(row, fmt::format("id: {} is repeated", id));
        seen[id] = true;
    }
}

std::string read_links(const std::filesystem::path& file, std::size_t nodes) {
    SavedTable links(read_saved(file));
    links.read({.numbers = "source_id destination_id", .texts = "source destination"});
    for (const char* end : {"source_id", "destination_id"}) check_below(links, end, static_cast<double>(nodes), "node");
    return links.as_member("links");
}

std::string read_timeline(const std::filesystem::path& file, Json summary) {
    const Json sessions = summary.find("sessions");
    SavedTable bins(read_saved(file));
    bins.read(sessions ? Needs{"start_time end_time sifted_bits", "qber secret_bits"}
                       : Needs{"start_time end_time delivered", "fidelity true_fidelity"});
    const std::vector<double>& starts = bins.numbers("start_time");
    const std::vector<double>& ends = bins.numbers("end_time");
    for (std::size_t row = 0; row < bins.rows(); ++row) {
        if (ends[row] < starts[row]) bins.fail_at(row, "end_time is before start_time");
        if (row > 0 && starts[row] != ends[row - 1]) bins.fail_at(row, "start_time is not the last row's end_time");
    }

    const std::string_view column = sessions ? "sifted_bits" : "delivered";
    double total = 0;
    for (const char* table : {"sessions", "requests", "flows"}) {
        for (const Json row : summary.find(table)) total += number_of(row.find(column));
    }
    check_total(file, bins, column, total);
    return bins.as_member("timeline");
}

}  // namespace

std::string read_run_tables(const std::filesystem::path& folder, Json summary) {
    SavedTable nodes(read_saved(folder / "nodes.csv"));
    // A version that writes no ids leaves the links and the time series of an earlier run in place.
    const bool has_ids = nodes.has("id");
    nodes.read(has_ids ? Needs{.numbers = "worker events id", .texts = "node", .flags = "station"}
                       : Needs{.numbers = "worker events", .texts = "node"});
    check_total(folder / "nodes.csv", nodes, "events", number_of(summary.find("events")));
    const Json options = summary.find("options");
    check_below(nodes, "worker", number_of(options.find("ranks")) * number_of(options.find("threads")), "worker");
    if (!has_ids) return nodes.as_member("nodes");

    check_ids(nodes);
    const std::string links = read_links(folder / "links.csv", nodes.rows());
    return nodes.as_member("nodes") + ',' + links + ',' + read_timeline(folder / "timeline.csv", summary);
}

}  // namespace herald::page
