#include "herald/tools/report/result_folder.h"

#include <fmt/core.h>

#include "herald/models/scenario/diagnostics.h"
#include "herald/tools/report/csv.h"
#include "herald/tools/report/json.h"
#include "herald/tools/report/tables.h"

namespace herald {
namespace {

constexpr std::string_view deliveries_name = "deliveries.csv";

std::filesystem::path made(const std::filesystem::path& folder) {
    std::error_code error;
    std::filesystem::create_directories(folder, error);
    if (error) {
        throw InputError(
            fmt::format("--out {}: the folder cannot be made: {}", printable(folder.string()), error.message()));
    }
    return folder;
}

}  // namespace

ResultFolder::ResultFolder(const std::filesystem::path& folder, const Model& model, bool with_deliveries,
                           OutputFile::Existing existing)
    : folder_(made(folder)),
      summary_(folder / "summary.json", existing),
      ranks_(folder / "ranks.csv", existing),
      nodes_(folder / "nodes.csv", existing) {
    for (const Table& table : model.tables()) tables_.emplace_back(folder / (table.name + ".csv"), existing);
    // An earlier run's deliveries must not stay beside this run's summary, so they count as being replaced.
    if (with_deliveries || std::filesystem::is_regular_file(folder / deliveries_name)) {
        deliveries_.emplace(folder / deliveries_name, existing);
        deliveries_->write(deliveries_header);
    }
    if (!with_deliveries) deliveries_.reset();
}

void ResultFolder::finish(const RunRecord& run) {
    const std::vector<Table> tables = run.scenario.model->tables();
    for (std::size_t index = 0; index < tables.size(); ++index) tables_[index].write(to_csv(tables[index]));
    nodes_.write(nodes_csv(run));
    ranks_.write(ranks_csv(run.result));
    summary_.write(summary_json(run));
    if (deliveries_) {
        deliveries_->finish();
    } else {
        std::filesystem::remove(folder_ / deliveries_name);
    }
    for (OutputFile& table : tables_) table.finish();
    nodes_.finish();
    ranks_.finish();
    summary_.finish();
}

}  // namespace herald
