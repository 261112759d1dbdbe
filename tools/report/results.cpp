#include "herald/tools/report/results.h"

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <numeric>
#include <string>

#include <fmt/core.h>

#include "herald/models/purification/study/grid.h"
#include "herald/support/diagnostics.h"
#include "herald/support/json/document.h"
#include "herald/support/quantity.h"
#include "herald/support/unicode.h"
#include "herald/tools/report/saved_json.h"
#include "herald/tools/report/saved_table.h"

namespace herald::page {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view known_results =
    "what herald run, sweep, purify, switch, horizon or bench saves, or prints with --json";

bool holds_json(const Source& source) {
    const std::string start = to_utf8(std::string_view(source.bytes).substr(0, 256));
    return source.name.ends_with(".json") || start.find_first_not_of(" \t\r\n") == start.find_first_of("{[");
}

std::optional<Result> read_study_table(const Source& source) {
    SavedTable table(source);
    const bool of_stages = table.has("stage");
    if (!table.has("success_probability") || !table.has("fidelity") || !table.has(of_stages ? "round" : "yield")) {
        return std::nullopt;
    }
    std::string parameters = of_stages ? "round " : "";
    for (const auto& parameter : study::parameter_specs) {
        if (table.has(parameter.column)) parameters.append(parameter.column) += ' ';
    }
    std::string results;
    for (const std::string& column : table.header()) {
        const auto begins = [&](std::string_view name) { return column.starts_with(name); };
        if (column.find(' ') != std::string::npos) continue;
        if (std::ranges::any_of(names_in("success_probability fidelity yield raw_pairs"), begins))
            results += column + ' ';
    }
    table.read({parameters, results, of_stages ? "stage" : ""});
    if (table.rows() == 0) throw InputError(printable(source.name) + ": has a header but no rows");
    Result result{.kind = "purify", .path = source.name};
    table.append_member(result.tables, of_stages ? "stages" : "points");
    return result;
}

/// Nothing for a file that is no result of Herald's.
std::optional<Result> read_file(const fs::path& path) {
    const Source source = read_saved(path);
    if (!holds_json(source)) return read_study_table(source);
    const SavedJson file(source);
    if (file.kind().empty()) return std::nullopt;
    return Result{file.kind(), path.string(), file.text()};
}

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

void add_links(std::string& members, const std::filesystem::path& file, std::size_t nodes) {
    SavedTable links(read_saved(file));
    links.read({.numbers = "source_id destination_id", .texts = "source destination"});
    for (const char* end : {"source_id", "destination_id"}) check_below(links, end, static_cast<double>(nodes), "node");
    links.append_member(members, "links");
}

void add_timeline(std::string& members, const std::filesystem::path& file, Json summary) {
    const Json sessions = summary.find("sessions");
    SavedTable bins(read_saved(file));
    bins.read(sessions ? RequiredFields{"start_time end_time sifted_bits", "qber secret_bits"}
                       : RequiredFields{"start_time end_time delivered", "fidelity true_fidelity"});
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
    bins.append_member(members, "timeline");
}

/// Returns the CSV files of a run's folder in the form of `Result::tables`: the nodes, and the links and the time
/// series if that version wrote them. `summary` must have been checked. Throws `InputError` for a file that is missing,
/// damaged or of another run.
std::string read_run_tables(const std::filesystem::path& folder, Json summary) {
    SavedTable nodes(read_saved(folder / "nodes.csv"));
    // A version that writes no ids leaves the links and the time series of an earlier run in place.
    const bool has_ids = nodes.has("id");
    nodes.read(has_ids ? RequiredFields{.numbers = "worker events id", .texts = "node", .flags = "station"}
                       : RequiredFields{.numbers = "worker events", .texts = "node"});
    check_total(folder / "nodes.csv", nodes, "events", number_of(summary.find("events")));
    const Json options = summary.find("options");
    check_below(nodes, "worker", number_of(options.find("ranks")) * number_of(options.find("threads")), "worker");
    std::string members;
    nodes.append_member(members, "nodes");
    if (!has_ids) return members;

    check_ids(nodes);
    add_links(members, folder / "links.csv", nodes.rows());
    add_timeline(members, folder / "timeline.csv", summary);
    return members;
}

Result read_whole_folder(const fs::path& folder) {
    const Source source = read_saved(folder / "summary.json");
    const SavedJson summary(source);
    if (summary.kind().empty()) {
        throw InputError(printable(source.name) + ": is not the summary of a run or a sweep");
    }
    return {summary.kind(), folder.string(), summary.text(),
            summary.kind() == "run" ? read_run_tables(folder, summary.top()) : ""};
}

/// The files of a run or a sweep, and their drafts.
bool needs_summary(const std::string& name) {
    return name.starts_with("summary.json.") || name.starts_with("ranks.csv") || name == "journal.jsonl";
}

SavedResults read_loose_files(const fs::path& folder) {
    std::error_code error;
    std::vector<fs::path> files(fs::directory_iterator(folder, error), fs::directory_iterator{});
    if (error) throw InputError(fmt::format("{}: cannot be read: {}", printable(folder.string()), error.message()));
    if (std::ranges::any_of(files, [](const fs::path& file) { return needs_summary(file.filename().string()); })) {
        throw InputError(printable(folder.string()) +
                         ": has no summary.json, so its run is still going, or was killed before the folder was whole");
    }
    std::ranges::sort(files);
    SavedResults saved;
    for (const fs::path& file : files) {
        if (!fs::is_regular_file(file, error) || (file.extension() != ".json" && file.extension() != ".csv")) continue;
        if (std::optional<Result> result = read_file(file)) {
            saved.results.push_back(std::move(*result));
        } else {
            saved.warnings.push_back(printable(file.string()) + ": is left out, as it is no result of Herald's");
        }
    }
    if (!saved.results.empty()) return saved;
    throw InputError(fmt::format("{}: has no summary.json, and no .json or .csv file with {}",
                                 printable(folder.string()), known_results));
}

}  // namespace

SavedResults read_results(const fs::path& path) {
    std::error_code unknown;
    if (fs::is_directory(path, unknown)) {
        return fs::exists(path / "summary.json", unknown) ? SavedResults{{read_whole_folder(path)}, {}}
                                                          : read_loose_files(path);
    }
    if (std::optional<Result> result = read_file(path)) return {{std::move(*result)}, {}};
    throw InputError(fmt::format("{}: is no result that has a page; name a result folder, or {}",
                                 printable(path.string()), known_results));
}

}  // namespace herald::page
