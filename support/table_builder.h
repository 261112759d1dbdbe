#pragma once

#include <concepts>
#include <functional>
#include <span>
#include <utility>

#include "herald/support/table.h"
#include "herald/support/time.h"

namespace herald {

/// Makes a table with a row for each of a list of results, from one call of `add` for each column.
template <class Result>
class TableBuilder {
  public:
    /// `results` must outlive the builder.
    TableBuilder(std::string name, std::span<const Result> results) : table_{std::move(name), {}}, results_(results) {
        table_.rows.resize(results.size());
    }

    /// Appends a column. `get` is a pointer to a member of `Result`, or a function of one. It gives a `Cell`, a value
    /// that a cell can hold, a `Time`, which becomes picoseconds, or an optional of one of those.
    template <std::invocable<const Result&> Get>
    void add(Column column, const Get& get) {
        table_.columns.push_back(std::move(column));
        for (std::size_t row = 0; row < results_.size(); ++row) {
            table_.rows[row].push_back(cell_of(std::invoke(get, results_[row])));
        }
    }

    /// Hands the table over. The builder must not be used afterwards.
    Table finish() { return std::move(table_); }

  private:
    static Cell cell_of(Cell cell) { return cell; }
    static Cell cell_of(Time time) { return time.ps; }
    template <std::same_as<std::uint32_t> T>
    static Cell cell_of(T count) {
        return std::uint64_t{count};
    }
    template <class T>
    static Cell cell_of(const std::optional<T>& value) {
        return value ? cell_of(*value) : Cell();
    }

    Table table_;
    std::span<const Result> results_;
};

}  // namespace herald
