#include "herald/tools/run/result_folder.h"

#include <algorithm>
#include <array>
#include <fstream>

#include <fmt/core.h>

#include "herald/support/diagnostics.h"
#include "herald/tools/results/csv.h"
#include "herald/tools/results/tables.h"
#include "herald/tools/run/summary.h"

namespace herald {
namespace {

constexpr std::string_view summary_name = "summary.json";
constexpr std::string_view deliveries_name = "deliveries.csv";

/// A file that only some result folders have. How it begins tells it from a user's own of the same name.
struct OccasionalFile {
    std::string_view name;
    std::string_view start;

    [[nodiscard]] bool is_in(const std::filesystem::path& folder) const {
        std::error_code unknown;
        if (!std::filesystem::is_regular_file(folder / name, unknown)) return false;
        std::string found(start.size(), '\0');
        std::ifstream(folder / name, std::ios::binary).read(found.data(), std::ssize(found));
        return found == start;
    }
};

constexpr OccasionalFile report_page{"report.html", "<!DOCTYPE html><!-- herald report -->"};
constexpr std::array<OccasionalFile, 9> occasional_files{{
    {"requests.csv", "id,initiator,responder,request_time,"},
    {"sessions.csv", "id,sender,receiver,pulses,"},
    {"key_requests.csv", "id,initiator,responder,hops,"},
    {"flows.csv", "id,initiator,responder,rate,requests,"},
    {"switch.csv", "name,policy,choices,analysers,"},
    {"timeline.csv", "start_time,end_time,"},
    {deliveries_name, ""},
    {"deliveries.csv.partial", deliveries_header},
    report_page,
}};

std::vector<Table> all_tables(const Model& model) {
    std::vector<Table> tables = model.tables();
    for (Table& table : model.details()) tables.push_back(std::move(table));
    return tables;
}

}  // namespace

std::string nodes_csv(const Topology& topology, const RunResult& result) {
    std::string table = "node,worker,events,id,station\n";
    for (std::size_t id = 0; id < topology.nodes.size(); ++id) {
        table += fmt::format("{},{},{},{},{}\n", csv_text(topology.nodes[id].name), result.nodes[id].worker,
                             result.nodes[id].events, id, topology.nodes[id].station);
    }
    return table;
}

std::string links_csv(const Topology& topology) {
    std::string table = "source,destination,source_id,destination_id\n";
    for (const Channel& channel : topology.channels) {
        if (!channel.quantum) continue;
        const std::uint32_t from = index_of(channel.from);
        const std::uint32_t to = index_of(channel.to);
        table += fmt::format("{},{},{},{}\n", csv_text(topology.nodes[from].name), csv_text(topology.nodes[to].name),
                             from, to);
    }
    return table;
}

std::string ranks_csv(const RunResult& result) {
    std::string table = "rank,compute_s,communicate_s,wait_s,qsm_s,events,peak_memory_mb\n";
    for (std::size_t number = 0; number < result.ranks.size(); ++number) {
        const auto& [time, events, memory] = result.ranks[number];
        table += fmt::format("{},{:.6f},{:.6f},{:.6f},{:.6f},{},{:.1f}\n", number, time.compute, time.communicate,
                             time.wait, time.deferred, events, memory);
    }
    return table;
}

std::string delivery_row(const Delivery& delivery) {
    return fmt::format("{},{},{:.12f},{:.12f}\n", delivery.request, delivery.key.time.ps, delivery.estimate,
                       std::max(0.0, delivery.true_fidelity));
}

std::filesystem::path make_out_folder(const std::filesystem::path& folder) {
    std::error_code error;
    std::filesystem::create_directories(folder, error);
    if (error) {
        throw InputError(
            fmt::format("--out {}: the folder cannot be made: {}", printable(folder.string()), error.message()));
    }
    return folder;
}

void remove_report_page(const std::filesystem::path& folder) {
    if (report_page.is_in(folder)) std::filesystem::remove(folder / report_page.name);
}

ResultFolder::ResultFolder(const std::filesystem::path& folder, const Model& model, bool with_deliveries,
                           OutputFile::Existing existing)
    : folder_(make_out_folder(folder)),
      existing_(existing),
      summary_(folder / summary_name, existing),
      ranks_(folder / "ranks.csv", existing),
      nodes_(folder / "nodes.csv", existing),
      links_(folder / "links.csv", existing) {
    std::vector<std::string> names;
    for (const Table& table : all_tables(model)) {
        tables_.emplace_back(folder / names.emplace_back(table.name + ".csv"), existing);
    }
    if (with_deliveries) {
        deliveries_.emplace(folder / names.emplace_back(deliveries_name), existing);
        deliveries_->write(deliveries_header);
    }
    for (const OccasionalFile& file : occasional_files) {
        if (std::ranges::count(names, file.name) != 0 || !file.is_in(folder)) continue;
        stale_.push_back(folder / file.name);
        if (existing == OutputFile::Existing::replace) continue;
        throw InputError(fmt::format("{}: is left of an earlier run; choose another place, or remove it with --force",
                                     printable(stale_.back().string())));
    }
}

void ResultFolder::finish(const RunRecord& run, std::vector<StreamedFile*> lesser) {
    if (deliveries_) lesser.push_back(&*deliveries_);
    for (StreamedFile* file : lesser) file->flush();
    std::vector<OutputFile*> files;
    files.reserve(tables_.size() + 4);
    for (OutputFile& table : tables_) files.push_back(&table);
    files.insert(files.end(), {&nodes_, &links_, &ranks_, &summary_});
    for (OutputFile* file : files) file->take_room_from(lesser);

    const std::vector<Table> tables = all_tables(*run.scenario.model);
    for (std::size_t index = 0; index < tables.size(); ++index) tables_[index].write(to_csv(tables[index]));
    const Topology topology = run.scenario.model->topology();
    nodes_.write(nodes_csv(topology, run.result));
    links_.write(links_csv(topology));
    ranks_.write(ranks_csv(run.result));
    summary_.write(summary_json(run));
    for (OutputFile* file : files) file->flush();

    // A link is written through, and so stays.
    const auto remove_earlier = [&](std::string_view name) {
        const std::filesystem::path file = folder_ / name;
        if (existing_ == OutputFile::Existing::replace && is_regular_file(symlink_status(file))) {
            std::filesystem::remove(file);
        }
    };
    remove_earlier(summary_name);
    if (deliveries_ && deliveries_->failed()) remove_earlier(deliveries_name);
    for (const std::filesystem::path& file : stale_) std::filesystem::remove(file);
    if (deliveries_ && !deliveries_->failed()) deliveries_->finish();
    for (OutputFile* file : files) file->finish();
}

}  // namespace herald
