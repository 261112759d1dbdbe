#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <variant>
#include <vector>

/// Results, apart from how they are written.
namespace herald {

/// `std::monostate` is a value that does not exist, such as the mean of nothing. Text is as the user gave it.
using Cell = std::variant<std::monostate, bool, std::int64_t, std::uint64_t, double, std::string>;

/// The cell for `value`, which is empty if that is.
template <class T>
Cell or_nothing(const std::optional<T>& value) {
    return value ? Cell(*value) : Cell();
}

/// What a column is to a sweep, which estimates the measures alone.
enum class ColumnRole : std::uint8_t {
    text,       ///< Words for the reader, or a second view of another column.
    id,         ///< Tells the rows apart. A table with one row and no such column describes the whole network.
    from_node,  ///< The name of the node at which the row's request or session starts.
    to_node,    ///< The name of the node at which it ends.
    input,      ///< Repeats the scenario, or follows from it.
    measure,    ///< A result of the run.
    reference,  ///< A figure to judge a measure by, such as a confidence bound or the result of another simulation.
    warning,    ///< Text that, where present, is a reason to doubt the run.
};

/// How a sweep combines the cells of a column into one measure of the whole table. Empty cells are left out.
enum class Aggregation : std::uint8_t {
    none,
    row_count,
    sum,
    mean,           ///< If a `weight` column is named, only over the rows that have more than 0 there.
    weighted_mean,  ///< With the weights in the `weight` column.
};

/// A measure of all the rows of a table.
struct Aggregate {
    Aggregation how = Aggregation::none;
    std::string weight{};  ///< The name of another column, or empty.
    std::string name{};    ///< Empty for the column's own name.
};

/// The declaration of a column. The terminal, CSV, JSON, sweeps and Python all follow from it.
struct Column {
    std::string name{};   ///< In JSON and CSV. Empty to leave the column out of those.
    std::string title{};  ///< On a terminal. Empty to leave it out there.
    int decimals = 4;     ///< Of a real number on a terminal.
    std::string unit{};   ///< Such as "ps" or "pairs/s". Empty for text, counts and ratios.
    ColumnRole role = ColumnRole::text;
    Aggregate total{};
    /// Its title in the table that a sweep prints, which has the main measures of the whole network. Empty for others.
    std::string headline{};
};

/// Each row has one cell for each column. `TableBuilder` makes a table from a list of results.
struct Table {
    std::string name;  ///< Its field in JSON, and the stem of its file.
    std::vector<Column> columns;
    std::vector<std::vector<Cell>> rows{};
    /// Set if a run may add rows at random: the number of rows before those, which the scenario lists.
    std::optional<std::size_t> listed_rows{};
};

/// A single value, and its field in JSON.
struct NamedCell {
    std::string name;
    Cell value;
};

}  // namespace herald
