#include "herald/tools/report/saved_table.h"

#include <algorithm>
#include <set>

#include <fmt/core.h>

#include "herald/support/diagnostics.h"
#include "herald/support/json/json_writer.h"
#include "herald/support/quantity.h"
#include "herald/support/trimmed.h"
#include "herald/support/unicode.h"
#include "herald/support/wording.h"
#include "herald/tools/results/csv.h"

namespace herald::page {

SavedTable::SavedTable(const Source& source) : name_(printable(source.name)), reader_(source) {
    std::vector<std::string> header;
    if (!reader_.next(header)) throw InputError(name_ + ": is empty");
    for (const std::string& field : header) {
        std::string& name = columns_.emplace_back(Column{std::string(trimmed(field))}).name;
        for (char& letter : name) letter = letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter + 32) : letter;
    }
}

bool SavedTable::has(std::string_view column) const { return std::ranges::count(columns_, column, &Column::name) != 0; }

std::vector<std::string> SavedTable::header() const {
    std::vector<std::string> names(columns_.size());
    std::ranges::transform(columns_, names.begin(), &Column::name);
    return names;
}

void SavedTable::read(const RequiredFields& needs) {
    std::set<std::string_view> names;
    for (const Column& column : columns_) {
        if (column.name.empty() || names.insert(column.name).second) continue;
        reader_.fail(fmt::format("the column {} is repeated", in_quotes(column.name)));
    }
    expect(needs.numbers, Holds::number);
    expect(needs.numbers_or_none, Holds::number_or_none);
    expect(needs.texts, Holds::text);
    expect(needs.flags, Holds::flag);

    JsonWriter json(json_rows_, JsonLayout::compact);
    for (std::vector<std::string> fields; reader_.next(fields);) {
        if (fields.size() != columns_.size()) {
            reader_.fail(
                fmt::format("the row has {}, and the header {}", counted(fields.size(), "field"), columns_.size()));
        }
        json.begin_list();
        for (std::size_t index = 0; index < fields.size(); ++index) {
            if (columns_[index].holds != Holds::unread) json.raw(read_cell(columns_[index], fields[index]));
        }
        json.end();
        lines_.push_back(reader_.line());
    }
}

const std::vector<double>& SavedTable::numbers(std::string_view column) const {
    return std::ranges::find(columns_, column, &Column::name)->numbers;
}

void SavedTable::fail_at(std::size_t row, std::string_view cause) const {
    throw InputError(fmt::format("{}:{}: {}", name_, lines_[row], cause));
}

void SavedTable::append_member(std::string& members, std::string_view name) const {
    JsonWriter json(members, JsonLayout::compact);
    json.key(name).begin_object().key("columns").begin_list();
    for (const Column& column : columns_) {
        if (column.holds != Holds::unread) json.value(column.name);
    }
    json.end().key("rows").begin_list().raw(json_rows_).end().end();
}

void SavedTable::expect(std::string_view names, Holds holds) {
    for (const std::string_view name : names_in(names)) {
        const auto column = std::ranges::find(columns_, name, &Column::name);
        if (column == columns_.end()) reader_.fail(fmt::format("the header has no column \"{}\"", name));
        column->holds = holds;
    }
}

std::string SavedTable::read_cell(Column& column, std::string_view field) const {
    if (column.holds == Holds::text) {
        for (std::string_view rest = field; !rest.empty(); rest.remove_prefix(first_code_point(rest).size)) {
            if (first_code_point(rest).valid) continue;
            reader_.fail(fmt::format("{}: {} is not Unicode; save the file as UTF-8", column.name, in_quotes(field)));
        }
        return json_string(without_guard(field));
    }
    const std::string_view word = trimmed(field);
    if (column.holds == Holds::flag) {
        for (const char* flag : {"true", "false"}) {
            if (same_but_for_case(word, flag)) return flag;
        }
    } else if (column.holds == Holds::number_or_none) {
        if (std::optional<std::string> json = json_number(word.empty() ? "NaN" : word)) return *json;
    } else if (const auto number = parse_decimal(word == "inf" ? "Infinity" : word)) {
        column.numbers.push_back(number->to_double());
        return json_number(word).value();
    }
    reader_.fail(fmt::format("{}: expected {}, found {}", excerpt(column.name),
                             column.holds == Holds::flag ? "true or false" : "a number", in_quotes(field)));
}

}  // namespace herald::page
