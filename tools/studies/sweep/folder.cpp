#include "herald/tools/studies/sweep/folder.h"

#include <deque>
#include <fstream>
#include <map>

#include <fmt/core.h>

#include "herald/support/diagnostics.h"
#include "herald/support/wording.h"
#include "herald/tools/results/output_file.h"
#include "herald/tools/results/tables.h"
#include "herald/tools/run/result_folder.h"
#include "herald/tools/studies/sweep/outcome.h"
#include "herald/tools/studies/sweep/results.h"

namespace herald::sweep {
namespace {

constexpr std::string_view journal_name = "journal.jsonl";
constexpr std::string_view summary_name = "summary.json";
constexpr auto result_names = std::to_array<std::string_view>(
    {summary_name, "points.csv", "estimates.csv", "runs.csv", "values.csv", "timing.csv"});

[[noreturn]] void refuse_folder(const std::filesystem::path& folder, std::string_view cause) {
    throw InputError(fmt::format("--out {}: {}; choose another folder, or discard its results with --force",
                                 printable(folder.string()), cause));
}

bool is_of_a_sweep(const std::filesystem::path& summary) {
    std::string start(256, ' ');
    std::ifstream(summary).read(start.data(), std::ssize(start));
    return start.find(R"("kind": "sweep")") != std::string::npos;
}

/// Makes the folder, and returns the path of its journal.
std::filesystem::path prepared(const std::filesystem::path& folder, bool force) {
    std::error_code error;
    const std::filesystem::path journal = make_out_folder(folder) / journal_name;
    if (std::filesystem::exists(journal, error) && !std::filesystem::is_regular_file(journal, error)) {
        throw InputError(fmt::format("{}: is not a regular file", printable(journal.string())));
    }
    const bool has_journal = std::filesystem::file_size(journal, error) > 0 && !error;
    for (const std::string_view name : result_names) {
        if (force || !std::filesystem::exists(folder / name, error)) continue;
        if (name == summary_name && !is_of_a_sweep(folder / name)) refuse_folder(folder, "it holds other results");
        if (!has_journal) refuse_folder(folder, fmt::format("it has {}, but no {} to resume from", name, journal_name));
    }
    return journal;
}

/// The first record: all that a run depends on besides its scenario and seed.
std::string origin_of(const Setup& setup) {
    std::string plugins;
    for (const std::string& path : setup.read.plugins) plugins += fingerprint(read_source(path).bytes);
    std::string record;
    JsonWriter json(record, JsonLayout::compact);
    json.begin_object().member("format", folder_format).member("version", HERALD_VERSION);
    json.member("plugins", plugins).end();
    return record;
}

/// Those that a killed sweep left. Only the holder of the lock can be writing any.
void remove_drafts(const std::filesystem::path& folder) {
    std::error_code ignored;
    for (const auto& entry : std::filesystem::directory_iterator(folder, ignored)) {
        const std::filesystem::path& path = entry.path();
        if (path.extension() != ".unfinished") continue;
        if (std::ranges::count(result_names, path.stem().stem().string()) != 0) std::filesystem::remove(path, ignored);
    }
}

}  // namespace

OutputFolder::OutputFolder(const Setup& setup, OutcomeTable& outcomes)
    : path_(*setup.out), journal_(prepared(path_, setup.force)) {
    const std::string origin = origin_of(setup);
    if (setup.force || !resume(origin, outcomes)) {
        for (const std::string_view name : result_names) std::filesystem::remove(path_ / name);
        journal_.clear();
        journal_.add(origin);
    }
    remove_report_page(path_);
    if (journal_.locked()) {
        remove_drafts(path_);
    } else {
        warnings_.push_back(fmt::format("{}: this file system has no locks, so let no other sweep write there",
                                        printable(path_.string())));
    }
}

bool OutputFolder::resume(const std::string& origin, OutcomeTable& outcomes) {
    const Grid& grid = outcomes.grid();
    std::map<std::string_view, std::uint64_t> points;
    for (const std::string& hash : outcomes.hashes()) points.emplace(hash, points.size());

    std::string found_origin;
    std::uint64_t runs = 0;
    std::uint64_t of_other_points = 0;
    std::uint64_t of_other_seeds = 0;
    const std::uint64_t damaged = journal_.read([&](std::string_view record) {
        if (found_origin.empty()) {
            found_origin = record;
            return;
        }
        ++runs;
        if (found_origin != origin) return;
        std::optional<Outcome> outcome = decode(record);
        if (!outcome || outcome->status != Status::finished) refuse_folder(path_, "its journal has a foreign record");
        const auto point = points.find(outcome->scenario_hash);
        const auto seed = std::ranges::lower_bound(grid.seeds(), outcome->seed);
        if (point == points.end()) {
            ++of_other_points;
        } else if (seed == grid.seeds().end() || *seed != outcome->seed) {
            ++of_other_seeds;
        } else {
            outcomes.record(grid.run_at(point->second, seed - grid.seeds().begin()), std::move(*outcome));
        }
    });

    if (!found_origin.starts_with('{') && (damaged > 0 || !found_origin.empty())) {
        refuse_folder(path_, fmt::format("the first line of its {} is damaged, or is not a sweep's", journal_name));
    }
    if (found_origin != origin && runs + damaged > 0) {
        refuse_folder(path_, fmt::format("its runs are from another version of Herald, or other plugins\n"
                                         "  they have {}\n  this has  {}",
                                         printable(found_origin.substr(0, 200)), origin));
    }
    if (of_other_points > 0) {
        refuse_folder(path_, fmt::format("it has {} of scenarios that are not in this sweep, so a file, a --set or the "
                                         "grid has changed, and not just grown",
                                         counted(of_other_points, "run")));
    }
    if (of_other_seeds > 0) {
        refuse_folder(path_,
                      fmt::format("it has {} with seeds that --seeds leaves out", counted(of_other_seeds, "run")));
    }
    if (damaged > 0 && outcomes.count(Status::missing) > 0) {
        warnings_.push_back(fmt::format("{}: skipped {}; a run that is lost is done again",
                                        printable((path_ / journal_name).string()), counted(damaged, "damaged line")));
    }
    return found_origin == origin;
}

void OutputFolder::add(const Outcome& finished) { journal_.add(encode(finished)); }

void OutputFolder::write(const Results& results, const OutcomeTable& outcomes) {
    journal_.sync();
    std::deque<OutputFile> files;
    const auto start = [&](std::string_view name) -> OutputFile& {
        return files.emplace_back(path_ / name, OutputFile::Existing::replace);
    };
    for (const Table* table : {&results.points, &results.estimates, &results.runs, &results.timing}) {
        start(table->name + ".csv").write(to_csv(*table));
    }
    const Table values = empty_values(outcomes.grid());
    OutputFile& long_file = start(values.name + ".csv");
    long_file.write(csv_header(values));
    list_values(outcomes, [&](const std::vector<Cell>& row) { long_file.write(csv_row(values, row)); });
    start(summary_name).write(results.summary);

    for (OutputFile& file : files) file.flush();
    std::filesystem::remove(path_ / summary_name);
    for (OutputFile& file : files) file.finish();
}

}  // namespace herald::sweep
