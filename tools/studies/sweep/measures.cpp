#include "herald/tools/studies/sweep/measures.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

namespace herald::sweep {
namespace {

using Value = std::optional<double>;

Value value_of(const Cell& cell) {
    const Value value = std::visit(
        []<class T>(const T& content) {
            if constexpr (std::is_arithmetic_v<T>) return Value(static_cast<double>(content));
            return Value();
        },
        cell);
    return value && std::isfinite(*value) ? value : Value();
}

/// The text in the row's first column of `role`. Empty if there is no such column, or no text in it.
std::string text_at(const Table& table, const std::vector<Cell>& row, ColumnRole role) {
    const std::size_t column = std::ranges::find(table.columns, role, &Column::role) - table.columns.begin();
    const auto* text = column < row.size() ? std::get_if<std::string>(&row[column]) : nullptr;
    return text != nullptr ? *text : std::string();
}

Value total_of(const Table& table, std::size_t column) {
    const Aggregate& total = table.columns[column].total;
    if (total.how == Aggregation::row_count) return static_cast<double>(table.rows.size());
    const std::size_t by = std::ranges::find(table.columns, total.weight, &Column::name) - table.columns.begin();
    double sum = 0;
    double weights = 0;
    for (const std::vector<Cell>& row : table.rows) {
        const Value value = value_of(row.at(column));
        double weight = total.weight.empty() ? 1 : value_of(row.at(by)).value_or(0);
        if (!value || weight <= 0) continue;
        if (total.how != Aggregation::weighted_mean) weight = 1;
        sum += weight * *value;
        weights += weight;
    }
    // A run that drew no request delivered nothing, and leaving it out would raise the mean.
    if (total.how == Aggregation::sum) return weights > 0 || table.rows.empty() ? Value(sum) : Value();
    return weights > 0 ? Value(sum / weights) : Value();
}

const std::string& name_of_total(const Column& column) {
    return column.total.name.empty() ? column.name : column.total.name;
}

}  // namespace

void measure(const Model& model, Outcome& outcome) {
    std::vector<Item> items;
    const auto add = [&](std::string_view name, Value value) {
        items.back().measures.emplace_back(name);
        outcome.values.push_back(value);
    };
    std::vector<std::string> doubts = model.doubts();
    for (const Table& table : model.tables()) {
        if (!table.listed_rows && table.rows.empty()) continue;
        for (std::size_t column = 0; column < table.columns.size(); ++column) {
            const Aggregate& total = table.columns[column].total;
            if (total.how == Aggregation::none) continue;
            if (items.empty() || items.back().table != table.name) {
                items.push_back({table.name, std::string(all_items), {}, {}, {}});
            }
            add(name_of_total(table.columns[column]), total_of(table, column));
        }

        const bool is_whole_network =
            table.rows.size() == 1 && std::ranges::count(table.columns, ColumnRole::id, &Column::role) == 0;
        for (std::size_t index = 0; index < table.listed_rows.value_or(table.rows.size()); ++index) {
            const std::vector<Cell>& row = table.rows.at(index);
            items.push_back({table.name,
                             is_whole_network ? std::string(all_items) : std::to_string(index),
                             text_at(table, row, ColumnRole::from_node),
                             text_at(table, row, ColumnRole::to_node),
                             {}});
            for (std::size_t column = 0; column < row.size(); ++column) {
                const Column& declared = table.columns[column];
                if (declared.role == ColumnRole::measure) add(declared.name, value_of(row[column]));
            }
            const std::string warning = text_at(table, row, ColumnRole::warning);
            const auto repeats = [&](const std::string& doubt) { return doubt.find(warning) != std::string::npos; };
            if (!warning.empty() && std::ranges::none_of(doubts, repeats)) doubts.push_back(warning);
        }
    }
    outcome.items = std::make_shared<const std::vector<Item>>(std::move(items));
    outcome.remark = fmt::format("{}", fmt::join(doubts, "\n"));
}

std::vector<Headline> headlines_of(const Model& model) {
    std::vector<Headline> headlines;
    for (const Table& table : model.tables()) {
        for (const Column& column : table.columns) {
            if (!column.headline.empty()) headlines.push_back({table.name, name_of_total(column), column.headline});
        }
    }
    return headlines;
}

}  // namespace herald::sweep
