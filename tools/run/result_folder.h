#pragma once

#include <deque>
#include <filesystem>
#include <optional>
#include <vector>

#include "herald/tools/results/output_file.h"
#include "herald/tools/run/run_record.h"

namespace herald {

/// Returns the text of nodes.csv, which has each node's worker and count of events.
std::string nodes_csv(const Topology& topology, const RunResult& result);
/// Returns the text of links.csv, which lists the quantum channels. Two names can be written alike, so each end also
/// has its `id` in nodes.csv.
std::string links_csv(const Topology& topology);
/// Returns the text of ranks.csv, which says where each rank's time went.
std::string ranks_csv(const RunResult& result);

inline constexpr std::string_view deliveries_header = "request,time,fidelity,true_fidelity\n";
/// Returns one line of deliveries.csv. Any thread may call it.
std::string delivery_row(const Delivery& delivery);

/// Makes the folder of `--out` if it does not exist, and returns its path. Throws `InputError` if it cannot.
std::filesystem::path make_out_folder(const std::filesystem::path& folder);

/// Removes the page that `herald report` made in the folder, if any, as its results are about to change.
void remove_report_page(const std::filesystem::path& folder);

/// The folder of `--out`. Its files are opened before the run, so that a place that cannot be written costs no run.
class ResultFolder {
  public:
    /// Opens a file for each table of `model`. Throws `InputError` if the folder cannot be made, or holds results that
    /// may not be replaced.
    ResultFolder(const std::filesystem::path& folder, const Model& model, bool with_deliveries,
                 OutputFile::Existing existing);

    /// Appends a `delivery_row`. The folder must have been opened `with_deliveries`.
    void add_delivery(std::string_view row) { deliveries_->write(row); }
    /// Returns deliveries.csv, or null if the folder was opened without it.
    StreamedFile* deliveries() { return deliveries_ ? &*deliveries_ : nullptr; }

    /// Writes all the files. An earlier summary is removed first and the new one is written last, so a folder that has
    /// a summary is complete and of one run. Earlier results that this run has no file for are removed. Other files are
    /// left alone.
    ///
    /// On a full disk, `lesser` and then deliveries.csv are shortened to make room. If deliveries.csv has failed, it is
    /// left for the caller to finish.
    void finish(const RunRecord& run, std::vector<StreamedFile*> lesser = {});

  private:
    std::filesystem::path folder_;
    OutputFile::Existing existing_;
    OutputFile summary_;
    OutputFile ranks_;
    OutputFile nodes_;
    OutputFile links_;
    std::deque<OutputFile> tables_;
    std::optional<StreamedFile> deliveries_;
    std::vector<std::filesystem::path> stale_;
};

}  // namespace herald
