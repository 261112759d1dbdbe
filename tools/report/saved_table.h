#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "herald/tools/placement/csv_reader.h"
#include "herald/tools/report/values.h"

namespace herald::page {

/// A CSV file of Herald's, which a spreadsheet may have saved again. Faults throw `InputError` with their line.
class SavedTable {
  public:
    /// Reads the header.
    explicit SavedTable(const Source& source);

    [[nodiscard]] bool has(std::string_view column) const;

    [[nodiscard]] std::vector<std::string> header() const;

    /// Reads the rows. Columns that `needs` does not name are left out.
    void read(const Needs& needs);

    [[nodiscard]] std::size_t rows() const { return lines_.size(); }
    /// By row, of a column of `Needs::numbers`.
    [[nodiscard]] const std::vector<double>& numbers(std::string_view column) const;
    [[noreturn]] void fail_at(std::size_t row, std::string_view cause) const;

    /// As `"name": {"columns": [...], "rows": [[...], ...]}`.
    [[nodiscard]] std::string as_member(std::string_view name) const;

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
    placement::CsvReader reader_;
    std::vector<Column> columns_;
    std::vector<std::size_t> lines_;  ///< By row.
    std::string json_rows_;
};

}  // namespace herald::page
