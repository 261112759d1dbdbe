#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "herald/support/json/json_writer.h"
#include "herald/support/table.h"
#include "herald/support/wording.h"

/// Writers of tables as JSON, as CSV and for a terminal.
namespace herald {

/// Returns an indented JSON object and a line end, with the members that `write_members` writes.
std::string json_document(const std::function<void(JsonWriter&)>& write_members);

/// Writes a member for each field, and then one for each table: a list with an object for each row. Columns without a
/// name are left out, and numbers that are not finite become null.
void write_members(JsonWriter& json, std::span<const NamedCell> fields, std::span<const Table> tables = {});

/// Returns the `json_document` of the fields and tables.
std::string to_json(std::span<const NamedCell> fields, std::span<const Table> tables = {});

/// Returns null for an empty text, and otherwise the text.
Cell text_or_null(std::string_view text);

/// These return whole lines of CSV, with the columns that have a name. `row` need not be one of the table's own.
std::string csv_header(const Table& table);
std::string csv_row(const Table& table, std::span<const Cell> row);
std::string to_csv(const Table& table);

/// Lays out the columns that have a title, for a terminal. A last line says how many rows were left out, if any.
std::string to_text(const Table& table, std::size_t most_rows = 20);

enum class Align : bool { left, right };

/// A column of a table on a terminal.
struct TextColumn {
    std::string_view title;
    Align align;
};

/// Returns a line of titles and a line for each row, in aligned columns. The cells must be printable.
std::string table_of(const std::vector<TextColumn>& columns, const std::vector<std::vector<std::string>>& rows);

}  // namespace herald
