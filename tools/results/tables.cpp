#include "herald/tools/results/tables.h"

#include <fmt/format.h>

#include "herald/support/diagnostics.h"
#include "herald/tools/results/csv.h"
#include "herald/tools/results/text.h"

namespace herald {
namespace {

std::string csv_field(const Cell& cell) {
    if (const auto* text = std::get_if<std::string>(&cell)) return csv_text(*text);
    return std::visit(
        []<class T>(const T& value) {
            if constexpr (std::is_arithmetic_v<T>) return fmt::format("{}", value);
            return std::string();
        },
        cell);
}

std::string shown(const Cell& cell, int decimals) {
    constexpr std::size_t longest_text = 120;
    if (const auto* text = std::get_if<std::string>(&cell)) {
        return text->size() > longest_text ? excerpt(*text) : printable(*text);
    }
    if (const auto* count = std::get_if<std::uint64_t>(&cell)) return grouped(*count);
    if (const auto* number = std::get_if<double>(&cell)) return fmt::format("{:.{}f}", *number, decimals);
    return std::holds_alternative<std::monostate>(cell) ? "-" : csv_field(cell);
}

}  // namespace

std::string csv_header(const Table& table) {
    std::vector<Cell> names;
    names.reserve(table.columns.size());
    for (const Column& heading : table.columns) names.emplace_back(heading.name);
    return csv_row(table, names);
}

std::string csv_row(const Table& table, std::span<const Cell> row) {
    std::string line;
    for (std::size_t column = 0; column < row.size(); ++column) {
        if (!table.columns[column].name.empty()) line += csv_field(row[column]) + ',';
    }
    line.back() = '\n';
    return line;
}

std::string to_csv(const Table& table) {
    std::string text = csv_header(table);
    for (const std::vector<Cell>& row : table.rows) text += csv_row(table, row);
    return text;
}

std::string to_text(const Table& table, std::size_t most_rows) {
    std::vector<TextColumn> columns;
    std::vector<std::vector<std::string>> lines(std::min(table.rows.size(), most_rows));
    for (std::size_t column = 0; column < table.columns.size(); ++column) {
        const Column& heading = table.columns[column];
        if (heading.title.empty()) continue;
        columns.push_back({heading.title, Align::right});
        for (std::size_t row = 0; row < lines.size(); ++row) {
            const Cell& cell = table.rows[row][column];
            if (std::holds_alternative<std::string>(cell)) columns.back().align = Align::left;
            lines[row].push_back(shown(cell, heading.decimals));
        }
    }
    if (columns.empty()) return {};
    std::string text = table_of(columns, lines);
    if (table.rows.size() > most_rows) {
        text +=
            fmt::format("... and {} more; --json or --out gives them all\n", grouped(table.rows.size() - most_rows));
    }
    return text;
}

}  // namespace herald
