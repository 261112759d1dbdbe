#include "herald/tools/studies/sweep/measures.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <stdexcept>

#include <fmt/format.h>

namespace herald::sweep {
namespace {

using Value = std::optional<double>;

/// Columns that repeat the input, hold text, or come from another simulation than the seed's.
constexpr auto no_measures = std::to_array<std::string_view>({"",
                                                              "id",
                                                              "name",
                                                              "initiator",
                                                              "responder",
                                                              "sender",
                                                              "receiver",
                                                              "request_time",
                                                              "start_time",
                                                              "end_time",
                                                              "memo_size",
                                                              "target_fidelity",
                                                              "reason",
                                                              "served_time",
                                                              "pulses",
                                                              "hops",
                                                              "requested",
                                                              "rate",
                                                              "policy",
                                                              "choices",
                                                              "analysers",
                                                              "warning",
                                                              "prediction_note",
                                                              "response_time_low_s",
                                                              "response_time_high_s",
                                                              "queueing_response_time_s",
                                                              "queueing_response_time_low_s",
                                                              "queueing_response_time_high_s"});

enum class Combine : std::uint8_t {
    count,
    sum,
    mean,           ///< Over the rows that have a value and, if a column is named in `by`, more than 0 there.
    weighted_mean,  ///< With the weights in `by`.
};

/// A measure of all the rows of a table.
struct Total {
    std::string_view table;
    std::string_view name;
    Combine combine;
    std::string_view column;
    std::string_view by{};
};

constexpr auto totals = std::to_array<Total>({
    {"requests", "requests", Combine::count, "id"},
    {"requests", "approved_share", Combine::mean, "approved"},
    {"requests", "delivered", Combine::sum, "delivered"},
    {"requests", "mean_throughput", Combine::mean, "throughput", "served_time"},
    {"requests", "fidelity", Combine::weighted_mean, "fidelity", "delivered"},
    {"requests", "true_fidelity", Combine::weighted_mean, "true_fidelity", "delivered"},
    {"sessions", "sifted_bits", Combine::sum, "sifted_bits"},
    {"sessions", "sifted_rate", Combine::sum, "sifted_rate"},
    {"sessions", "qber", Combine::weighted_mean, "qber", "sifted_bits"},
    {"sessions", "keys", Combine::sum, "keys"},
    {"sessions", "secret_bits", Combine::sum, "secret_bits"},
    {"key_requests", "delivered", Combine::sum, "delivered"},
    {"key_requests", "mean_throughput", Combine::mean, "throughput"},
    {"flows", "requests", Combine::sum, "requests"},
    {"flows", "delivered", Combine::sum, "delivered"},
    {"flows", "throughput", Combine::sum, "throughput"},
    {"flows", "fidelity", Combine::weighted_mean, "fidelity", "delivered"},
    {"flows", "true_fidelity", Combine::weighted_mean, "true_fidelity", "delivered"},
});

Value value_of(const Cell& cell) {
    const Value value = std::visit(
        []<class T>(const T& content) {
            if constexpr (std::is_arithmetic_v<T>) return Value(static_cast<double>(content));
            return Value();
        },
        cell);
    return value && std::isfinite(*value) ? value : Value();
}

std::size_t column_of(const Table& table, std::string_view name) {
    return std::ranges::find(table.columns, name, &Column::name) - table.columns.begin();
}

/// Empty if there is no such column, or no text in it.
std::string text_at(const Table& table, const std::vector<Cell>& row, std::string_view name) {
    const std::size_t column = column_of(table, name);
    const auto* text = column < row.size() ? std::get_if<std::string>(&row[column]) : nullptr;
    return text != nullptr ? *text : std::string();
}

Value total_of(const Table& table, const Total& total) {
    if (total.combine == Combine::count) return static_cast<double>(table.rows.size());
    const std::size_t column = column_of(table, total.column);
    const std::size_t by = column_of(table, total.by);
    double sum = 0;
    double weights = 0;
    for (const std::vector<Cell>& row : table.rows) {
        const Value value = value_of(row.at(column));
        double weight = total.by.empty() ? 1 : value_of(row.at(by)).value_or(0);
        if (!value || weight <= 0) continue;
        if (total.combine != Combine::weighted_mean) weight = 1;
        sum += weight * *value;
        weights += weight;
    }
    // A run that drew no request delivered nothing, and leaving it out would raise the mean.
    if (total.combine == Combine::sum) return weights > 0 || table.rows.empty() ? Value(sum) : Value();
    return weights > 0 ? Value(sum / weights) : Value();
}

/// For a table that may have rows drawn at random, how many rows before those the scenario lists.
std::optional<std::size_t> listed_rows(const Model& model, const Table& table) {
    if (table.name != "requests") return std::nullopt;
    for (const Model::Count& count : model.counts()) {
        if (count.noun == "request") return count.number;
    }
    throw std::logic_error("a model with requests does not count them");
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
        const std::optional<std::size_t> listed = listed_rows(model, table);
        if (!listed && table.rows.empty()) continue;
        for (const Total& total : totals) {
            if (total.table != table.name) continue;
            if (items.empty() || items.back().table != table.name) {
                items.push_back({table.name, std::string(all_items), {}, {}, {}});
            }
            add(total.name, total_of(table, total));
        }

        const bool is_whole_network = table.rows.size() == 1 && column_of(table, "id") == table.columns.size();
        for (std::size_t index = 0; index < listed.value_or(table.rows.size()); ++index) {
            const std::vector<Cell>& row = table.rows.at(index);
            const auto text = [&](std::string_view name) { return text_at(table, row, name); };
            items.push_back({table.name,
                             is_whole_network ? std::string(all_items) : std::to_string(index),
                             text("initiator") + text("sender"),
                             text("responder") + text("receiver"),
                             {}});
            for (std::size_t column = 0; column < row.size(); ++column) {
                const std::string& name = table.columns[column].name;
                if (std::ranges::count(no_measures, name) == 0) add(name, value_of(row[column]));
            }
            const std::string warning = text("warning");
            const auto repeats = [&](const std::string& doubt) { return doubt.find(warning) != std::string::npos; };
            if (!warning.empty() && std::ranges::none_of(doubts, repeats)) doubts.push_back(warning);
        }
    }
    outcome.items = std::make_shared<const std::vector<Item>>(std::move(items));
    outcome.remark = fmt::format("{}", fmt::join(doubts, "; "));
}

}  // namespace herald::sweep
