#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "herald/support/source.h"

namespace herald {

/// Returns `text` as one CSV field, quoted if it must be. Text that a spreadsheet would take for a formula gets a
/// leading '.
std::string csv_text(std::string_view text);

/// Returns a field that has been read, without the ' that `csv_text` puts before a formula.
std::string_view without_guard(std::string_view field);

/// Reads a table as Herald or a spreadsheet saves it: in any encoding of Unicode, with any line ends, and with commas,
/// semicolons or tabs, whichever comes first. Throws `InputError` for a quotation that is not closed properly.
class CsvReader {
  public:
    explicit CsvReader(const Source& source);

    /// Fills `fields` from the next row that is not blank. Returns false at the end.
    bool next(std::vector<std::string>& fields);

    /// The line on which that row began.
    [[nodiscard]] std::size_t line() const { return row_line_; }

    /// Throws an `InputError` with the file's name and that line.
    [[noreturn]] void fail(std::string_view cause) const;

  private:
    [[nodiscard]] bool at_end_of_field() const;
    std::string read_field();
    /// Takes the next character, and counts lines.
    char take();

    std::string name_;
    std::string text_;
    char separator_ = ',';
    std::size_t at_ = 0;
    std::size_t line_ = 1;
    std::size_t row_line_ = 1;
};

}  // namespace herald
