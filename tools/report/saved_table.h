#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "herald/tools/report/values.h"
#include "herald/tools/results/csv.h"

namespace herald::page {

/// A CSV file of Herald's, which a spreadsheet may have saved again. Faults throw `InputError` with their line.
class SavedTable {
  public:
    /// Reads the header.
    explicit SavedTable(const Source& source);

    [[nodiscard]] bool has(std::string_view column) const;

    /// Returns the names of the columns, trimmed and in lower case.
    [[nodiscard]] std::vector<std::string> header() const;

    /// Reads the rows. Columns that `needs` does not name are left out.
    void read(const RequiredFields& needs);

    [[nodiscard]] std::size_t rows() const { return lines_.size(); }
    /// Returns the values, by row, of a column that `read` required to hold numbers.
    [[nodiscard]] const std::vector<double>& numbers(std::string_view column) const;
    /// Throws an `InputError` with the file's name and the line of `row`.
    [[noreturn]] void fail_at(std::size_t row, std::string_view cause) const;

    /// Adds the table to a fragment of JSON members, as `"name": {"columns": [...], "rows": [[...], ...]}`.
    void append_member(std::string& members, std::string_view name) const;

  private:
    enum class Holds : std::uint8_t { unread, number_or_none, number, text, flag };
    struct Column {
        std::string name;
        Holds holds = Holds::unread;
        std::vector<double> numbers{};
    };

    void expect(std::string_view names, Holds holds);
    std::string read_cell(Column& column, std::string_view field) const;

    std::string name_;
    CsvReader reader_;
    std::vector<Column> columns_;
    std::vector<std::size_t> lines_;  ///< By row.
    std::string json_rows_;
};

}  // namespace herald::page
