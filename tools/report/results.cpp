#include "herald/tools/report/results.h"

#include <algorithm>

#include <fmt/core.h>

#include "herald/models/purification/study/grid.h"
#include "herald/support/diagnostics.h"
#include "herald/support/unicode.h"
#include "herald/tools/report/run_folder.h"
#include "herald/tools/report/saved_json.h"
#include "herald/tools/report/saved_table.h"

namespace herald::page {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view known_results =
    "what herald run, sweep, purify, switch, horizon or bench saves, or prints with --json";

bool holds_json(const Source& source) {
    const std::string start = to_utf8(std::string_view(source.bytes).substr(0, 256), 0);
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
    return Result{.kind = "purify", .path = source.name, .tables = table.as_member(of_stages ? "stages" : "points")};
}

/// Nothing for a file that is no result of Herald's.
std::optional<Result> read_file(const fs::path& path) {
    const Source source = read_saved(path);
    if (!holds_json(source)) return read_study_table(source);
    const SavedJson file(source);
    if (file.kind().empty()) return std::nullopt;
    return Result{file.kind(), path.string(), file.text()};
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

Reading read_loose_files(const fs::path& folder) {
    std::error_code error;
    std::vector<fs::path> files(fs::directory_iterator(folder, error), fs::directory_iterator{});
    if (error) throw InputError(fmt::format("{}: cannot be read: {}", printable(folder.string()), error.message()));
    if (std::ranges::any_of(files, [](const fs::path& file) { return needs_summary(file.filename().string()); })) {
        throw InputError(printable(folder.string()) +
                         ": has no summary.json, so its run is still going, or was killed before the folder was whole");
    }
    std::ranges::sort(files);
    Reading reading;
    for (const fs::path& file : files) {
        if (!fs::is_regular_file(file, error) || (file.extension() != ".json" && file.extension() != ".csv")) continue;
        if (std::optional<Result> result = read_file(file)) {
            reading.results.push_back(std::move(*result));
        } else {
            reading.warnings.push_back(printable(file.string()) + ": is left out, as it is no result of Herald's");
        }
    }
    if (!reading.results.empty()) return reading;
    throw InputError(fmt::format("{}: has no summary.json, and no .json or .csv file with {}",
                                 printable(folder.string()), known_results));
}

}  // namespace

Reading read_results(const fs::path& path) {
    std::error_code unknown;
    if (fs::is_directory(path, unknown)) {
        return fs::exists(path / "summary.json", unknown) ? Reading{{read_whole_folder(path)}, {}}
                                                          : read_loose_files(path);
    }
    if (std::optional<Result> result = read_file(path)) return {{std::move(*result)}, {}};
    throw InputError(fmt::format("{}: is no result that has a page; name a result folder, or {}",
                                 printable(path.string()), known_results));
}

}  // namespace herald::page
