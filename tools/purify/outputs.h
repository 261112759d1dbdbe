#pragma once

#include <optional>
#include <string>

#include "herald/kernel/bytes.h"
#include "herald/tools/purify/rows.h"
#include "herald/tools/report/output_file.h"

namespace herald::study {

struct OutputOptions {
    bool json = false;
    std::optional<std::string> out;  ///< "-" is standard output, here and for `stages`.
    std::optional<std::string> stages;
    bool force = false;
};

/// What some points add to each output. Workers make it, and rank 0 writes it.
struct Page {
    std::string csv;
    std::string stages;
    std::string shown;  ///< JSON, or text for a terminal.

    void put_into(Bytes& bytes) const;
    static Page take_from(ByteReader& reader);
};

/// Writes a study's results as they come, and holds none.
class Outputs {
  public:
    /// Throws `InputError` if two outputs are to go to standard output.
    Outputs(const Study& study, const OutputOptions& options);

    /// For any thread of any rank.
    void add(Page& page, std::uint64_t index, const Point& point, const Result& result) const;

    // The rest is for rank 0, in this order.

    /// Throws `InputError` if a file cannot be made.
    void open();
    /// `members` go into the JSON object, and `title` above the table.
    void start(const std::string& members, const std::string& title);
    void write(const Page& page);
    void finish();

  private:
    static constexpr std::uint64_t most_points_shown = 20;

    [[nodiscard]] bool shows_table() const { return !options_.json && options_.out != "-" && options_.stages != "-"; }

    const OutputOptions& options_;
    RowFormat format_;
    std::uint64_t points_;
    std::optional<OutputFile> csv_;
    std::optional<OutputFile> stages_;
    std::string waiting_;  ///< For standard output. A table waits until the end, where no progress bar is in its way.
};

}  // namespace herald::study
