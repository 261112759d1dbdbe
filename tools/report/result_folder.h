#pragma once

#include <deque>
#include <filesystem>
#include <optional>

#include "herald/tools/report/output_file.h"
#include "herald/tools/report/run_record.h"

namespace herald {

/// The folder of `--out`. Its files are opened before the run, so that a place that cannot be written costs no run.
class ResultFolder {
  public:
    /// Throws `InputError` if the folder cannot be made, or holds results that may not be replaced.
    ResultFolder(const std::filesystem::path& folder, const Model& model, bool with_deliveries,
                 OutputFile::Existing existing);

    void add_delivery(std::string_view row) { deliveries_->write(row); }

    /// The summary comes last, so a folder that has one is whole.
    void finish(const RunRecord& run);

  private:
    std::filesystem::path folder_;
    OutputFile summary_;
    OutputFile ranks_;
    OutputFile nodes_;
    std::deque<OutputFile> tables_;
    std::optional<OutputFile> deliveries_;
};

}  // namespace herald
