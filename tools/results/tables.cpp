#include "herald/tools/results/tables.h"

#include <algorithm>

#include <fmt/core.h>
#include <fmt/format.h>

#include "herald/support/diagnostics.h"
#include "herald/tools/results/csv.h"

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

/// The columns that have a name. An object cannot repeat a key, so a later column replaces one of the same name.
std::vector<std::size_t> json_columns(const Table& table) {
    std::vector<std::size_t> columns;
    for (std::size_t column = 0; column < table.columns.size(); ++column) {
        const std::string& name = table.columns[column].name;
        if (name.empty()) continue;
        const auto same =
            std::ranges::find(columns, name, [&](std::size_t other) { return table.columns[other].name; });
        (same == columns.end() ? columns.emplace_back() : *same) = column;
    }
    return columns;
}

/// The columns that `text` takes on a terminal, as fmt reckons them when it pads.
std::size_t width_of(std::string_view text) {
    const std::size_t ample = 2 * text.size();
    return ample - (fmt::formatted_size("{:{}}", text, ample) - text.size());
}

}  // namespace

std::string json_document(const std::function<void(JsonWriter&)>& write_members) {
    std::string text;
    JsonWriter json(text, JsonLayout::indented, JsonCharset::unicode);
    write_members(json.begin_object());
    json.end();
    text += '\n';
    return text;
}

void write_members(JsonWriter& json, std::span<const NamedCell> fields, std::span<const Table> tables) {
    for (const NamedCell& field : fields) json.member(field.name, field.value);
    for (const Table& table : tables) {
        const std::vector<std::size_t> columns = json_columns(table);
        json.key(table.name).begin_list();
        for (const std::vector<Cell>& row : table.rows) {
            json.begin_object();
            for (const std::size_t column : columns) {
                if (column < row.size()) json.member(table.columns[column].name, row[column]);
            }
            json.end();
        }
        json.end();
    }
}

std::string to_json(std::span<const NamedCell> fields, std::span<const Table> tables) {
    return json_document([&](JsonWriter& json) { write_members(json, fields, tables); });
}

Cell text_or_null(std::string_view text) { return text.empty() ? Cell() : Cell(std::string(text)); }

std::string csv_header(const Table& table) {
    std::vector<Cell> names;
    names.reserve(table.columns.size());
    for (const Column& column : table.columns) names.emplace_back(column.name);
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
        const Column& declared = table.columns[column];
        if (declared.title.empty()) continue;
        columns.push_back({declared.title, Align::right});
        for (std::size_t row = 0; row < lines.size(); ++row) {
            const Cell& cell = table.rows[row][column];
            if (std::holds_alternative<std::string>(cell)) columns.back().align = Align::left;
            lines[row].push_back(shown(cell, declared.decimals));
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

std::string table_of(const std::vector<TextColumn>& columns, const std::vector<std::vector<std::string>>& rows) {
    std::vector<std::vector<std::string>> lines(1);
    for (const TextColumn& column : columns) lines.front().emplace_back(column.title);
    lines.insert(lines.end(), rows.begin(), rows.end());

    std::vector<std::size_t> widths(columns.size());
    for (const auto& line : lines) {
        for (std::size_t i = 0; i < line.size(); ++i) widths[i] = std::max(widths[i], width_of(line[i]));
    }
    std::string text;
    for (const auto& line : lines) {
        for (std::size_t i = 0; i < line.size(); ++i) {
            text += columns[i].align == Align::left ? fmt::format("{:<{}}  ", line[i], widths[i])
                                                    : fmt::format("{:>{}}  ", line[i], widths[i]);
        }
        text.erase(text.find_last_not_of(' ') + 1);
        text += '\n';
    }
    return text;
}

}  // namespace herald
