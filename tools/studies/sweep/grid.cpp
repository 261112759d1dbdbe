#include "herald/tools/studies/sweep/grid.h"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "herald/support/diagnostics.h"
#include "herald/support/wording.h"
#include "herald/tools/studies/sweep/lists.h"
#include "herald/tools/studies/sweep/outcome_codec.h"

namespace herald::sweep {
namespace {

/// Whole numbers if all are. Empty unless all are numbers.
std::vector<Cell> number_cells(const std::vector<std::string>& texts, std::string_view unit) {
    std::vector<double> numbers;
    for (const std::string& text : texts) {
        const std::optional<double> number = number_in(text, unit);
        if (!number) return {};
        numbers.push_back(*number);
    }
    const auto is_whole = [](double number) { return std::abs(number) <= 0x1p53 && number == std::floor(number); };
    const bool whole = std::ranges::all_of(numbers, is_whole);
    std::vector<Cell> cells;
    cells.reserve(numbers.size());
    for (const double number : numbers) cells.push_back(whole ? Cell(static_cast<std::int64_t>(number)) : Cell(number));
    return cells;
}

void fill_cells(Variable& variable) {
    variable.cells = number_cells(variable.values, {});
    if (!variable.cells.empty()) return;
    std::vector<std::string> texts;
    texts.reserve(variable.values.size());
    for (const std::string& value : variable.values) texts.push_back(unquoted(value));
    variable.cells.assign(texts.begin(), texts.end());
    const std::string_view unit = unit_in(texts.front());
    if (!unit.empty()) variable.in_unit = number_cells(texts, unit);
    if (!variable.in_unit.empty()) variable.unit = unit;
}

Variable read_variable(std::string_view text, std::size_t axis) {
    const std::vector<std::string_view> sides = split_outside(text, '=');
    const std::vector<std::string_view> paths = split_outside(sides.front(), ',');
    if (sides.size() != 2 || std::ranges::any_of(paths, &std::string_view::empty)) {
        throw InputError("expected PATH=VALUES, as in --vary requests.0.memo_size=5,10,20");
    }
    Variable variable{std::string(sides.front()), {paths.begin(), paths.end()}, read_values(sides.back()), axis};
    fill_cells(variable);
    return variable;
}

template <class Read>
void under_flag(std::string_view flag, std::string_view value, const Read& read) {
    try {
        read();
    } catch (const InputError& error) {
        throw InputError(fmt::format("{} {}: {}", flag, excerpt(value), error.what()));
    }
}

}  // namespace

Grid::Grid(std::span<const std::string> vary, const std::string& seeds, std::span<const std::string> overrides) {
    under_flag("--seeds", seeds, [&] { seeds_ = read_seeds(seeds); });
    for (const std::string& text : vary) under_flag("--vary", text, [&] { add_axis(text, overrides); });
}

void Grid::add_axis(std::string_view text, std::span<const std::string> overrides) {
    std::vector<std::string> taken = assignments(0);
    taken.insert(taken.end(), overrides.begin(), overrides.end());
    std::vector<Variable> together;
    for (const std::string_view part : split_outside(text, ';')) {
        const Variable& variable = together.emplace_back(read_variable(part, strides_.size()));
        if (variable.values.size() != together.front().values.size()) {
            throw InputError(fmt::format(
                "{} has {} and {} has {}, so they cannot move in step", excerpt(together.front().name),
                counted(together.front().values.size(), "value"), excerpt(variable.name), variable.values.size()));
        }
        for (const std::string& path : variable.paths) {
            const std::string start = path + '=';
            if (std::ranges::any_of(taken, [&](const std::string& other) { return other.starts_with(start); })) {
                throw InputError(fmt::format("{} is already given, by --set or --vary", excerpt(path)));
            }
            taken.push_back(start);
        }
    }
    const std::uint64_t count = together.front().values.size();
    for (std::uint64_t& stride : strides_) stride *= count;
    strides_.push_back(1);
    points_ *= count;
    variables_.insert(variables_.end(), together.begin(), together.end());
    if (runs() > max_runs) {
        throw InputError(fmt::format("{} with {} make {} runs, and the limit is {}", counted(points_, "point"),
                                     counted(seeds_.size(), "seed"), grouped(runs()), grouped(max_runs)));
    }
}

std::vector<std::string> Grid::assignments(std::uint64_t point) const {
    std::vector<std::string> all;
    for (const Variable& variable : variables_) {
        for (const std::string& path : variable.paths)
            all.push_back(path + '=' + variable.values[step(variable, point)]);
    }
    return all;
}

std::string Grid::describe(std::uint64_t point) const {
    std::string values;
    for (const Variable& variable : variables_) {
        values += fmt::format("{}{}={}", values.empty() ? " (" : ", ", excerpt(variable.name),
                              excerpt(variable.values[step(variable, point)]));
    }
    return fmt::format("point {}{}{}", point, values, values.empty() ? "" : ")");
}

}  // namespace herald::sweep
