#pragma once

#include <optional>
#include <string>

#include "herald/tools/results/output_file.h"
#include "herald/tools/studies/purify/rows.h"
#include "herald/tools/studies/purify/sink.h"

namespace herald::study {

struct OutputOptions {
    bool json = false;
    std::optional<std::string> out;  ///< "-" is standard output, here and for `stages`.
    std::optional<std::string> stages;
    bool force = false;
};

/// Writes a study's results as they come, and holds none.
class Outputs final : public Sink {
  public:
    /// Throws `InputError` if two outputs are to go to standard output.
    Outputs(const Study& study, const OutputOptions& options);

    void add(Page& page, std::uint64_t index, const Point& point, const Result& result) const override;

    // The rest is for rank 0, in this order.

    /// Throws `InputError` if a file cannot be made.
    void open();
    /// `members` go into the JSON object, and `title` above the table.
    void start(const std::string& members, const std::string& title);
    void write(const Page& page) override;
    /// After a stop, it keeps the points that were written. With none, it leaves no file.
    void finish();

    [[nodiscard]] std::uint64_t written() const { return written_; }

  private:
    static constexpr std::uint64_t most_points_shown = 20;

    [[nodiscard]] bool shows_table() const { return !options_.json && options_.out != "-" && options_.stages != "-"; }

    const OutputOptions& options_;
    RowFormat format_;
    std::uint64_t points_;
    std::uint64_t written_ = 0;
    std::optional<OutputFile> csv_;
    std::optional<OutputFile> stages_;
    std::string waiting_;  ///< For standard output. A table waits until the end, where no progress bar is in its way.
};

}  // namespace herald::study
