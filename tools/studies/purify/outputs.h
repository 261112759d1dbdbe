#pragma once

#include <optional>
#include <string>

#include "herald/tools/results/output_file.h"
#include "herald/tools/studies/purify/rows.h"
#include "herald/tools/studies/purify/study_run.h"

namespace herald::study {

/// The flags of `herald purify` that say where the results go.
struct OutputOptions {
    bool json = false;
    std::optional<std::string> out;  ///< "-" is standard output, here and for `stages`.
    std::optional<std::string> stages;
    bool force = false;
};

/// Writes a study's results as they come, and holds none.
class Outputs final : public ResultSink {
  public:
    /// Throws `InputError` if two outputs are to go to standard output.
    Outputs(const Study& study, const OutputOptions& options);

    void add(ResultChunk& chunk, std::uint64_t index, const Point& point, const Result& result) const override;

    // The rest is for rank 0, in this order.

    /// Makes the files. Throws `InputError` if it cannot.
    void open();
    /// Writes the headers. `sweep` describes itself in the JSON object, and `title` goes above the table.
    void start(const StudyRun& sweep, const std::string& title);
    void write(const ResultChunk& chunk) override;
    /// Completes all outputs. After a stop it keeps the points that were written, and with none it leaves no file.
    /// Returns a message for each file that could not be written in full.
    std::vector<std::string> finish();

    /// Whether a file has failed, so that the study should stop.
    [[nodiscard]] bool failed() const { return (csv_ && csv_->failed()) || (stages_ && stages_->failed()); }

    [[nodiscard]] std::uint64_t written() const { return written_; }

  private:
    static constexpr std::uint64_t most_points_shown = 20;

    [[nodiscard]] bool shows_table() const { return !options_.json && options_.out != "-" && options_.stages != "-"; }

    const OutputOptions& options_;
    RowFormat format_;
    std::uint64_t points_;
    std::uint64_t written_ = 0;
    std::optional<StreamedFile> csv_;
    std::optional<StreamedFile> stages_;
    std::string waiting_;  ///< For standard output. A table waits until the end, where no progress bar is in its way.
    JsonWriter json_{waiting_, JsonLayout::spaced};
};

}  // namespace herald::study
