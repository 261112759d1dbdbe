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

template <class T>
Cell or_nothing(const std::optional<T>& value) {
    return value ? Cell(*value) : Cell();
}

struct Column {
    std::string name;     ///< In JSON and CSV. Empty to leave the column out of those.
    std::string title{};  ///< On a terminal. Empty to leave it out there.
    int decimals = 4;     ///< Of a real number on a terminal.
};

struct Table {
    std::string name;  ///< Its field in JSON, and the stem of its file.
    std::vector<Column> columns;
    std::vector<std::vector<Cell>> rows{};
};

struct NamedCell {
    std::string name;
    Cell value;
};

}  // namespace herald
