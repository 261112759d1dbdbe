#pragma once

#include <deque>
#include <filesystem>
#include <optional>
#include <vector>

#include "herald/tools/results/output_file.h"
#include "herald/tools/results/run_record.h"

namespace herald {

/// Removes the page that `herald report` made in the folder, if any, as its results are about to change.
void remove_report_page(const std::filesystem::path& folder);

/// The folder of `--out`. Its files are opened before the run, so that a place that cannot be written costs no run.
class ResultFolder {
  public:
    /// Throws `InputError` if the folder cannot be made, or holds results that may not be replaced.
    ResultFolder(const std::filesystem::path& folder, const Model& model, bool with_deliveries,
                 OutputFile::Existing existing);

    void add_delivery(std::string_view row) { deliveries_->write(row); }

    /// An earlier summary goes first and the new one comes last, so a folder that has one is whole and of one run.
    /// Earlier results that this run has no file for are removed. Other files are left alone.
    void finish(const RunRecord& run);

  private:
    std::filesystem::path folder_;
    OutputFile::Existing existing_;
    OutputFile summary_;
    OutputFile ranks_;
    OutputFile nodes_;
    OutputFile links_;
    std::deque<OutputFile> tables_;
    std::optional<OutputFile> deliveries_;
    std::vector<std::filesystem::path> stale_;
};

}  // namespace herald
