#include "herald/tools/studies/sweep/grid.h"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "herald/support/diagnostics.h"
#include "herald/support/quantity.h"
#include "herald/support/wording.h"
#include "herald/tools/studies/sweep/outcome.h"

namespace herald::sweep {
namespace {

constexpr std::array dimensions{Unit::seconds, Unit::metres, Unit::hertz, Unit::decibels_per_metre};

std::string_view without_blanks(std::string_view text) {
    text.remove_prefix(std::min(text.find_first_not_of(' '), text.size()));
    return text.substr(0, text.find_last_not_of(' ') + 1);
}

/// To 15 digits, so that a range has 0.7 where arithmetic gives 0.7000000000000001.
double to_15_digits(double value) { return parse_decimal(fmt::format("{:.14e}", value))->to_double(); }

std::optional<std::uint64_t> whole_number(std::string_view text) {
    const std::optional<Decimal> decimal = parse_decimal(text);
    return decimal && decimal->is_whole() ? decimal->rounded() : std::nullopt;
}

void require_room(std::uint64_t values) {
    if (values > max_runs) throw InputError(fmt::format("there are more than {} values", grouped(max_runs)));
}

/// Adds all from `first` to `last`.
template <class Add>
void count_up(std::uint64_t first, std::uint64_t last, const Add& add) {
    require_room(last - first);
    for (std::uint64_t step = 0; step <= last - first; ++step) add(first + step);
}

void add_spaced(std::vector<std::string>& values, std::string_view range, const std::vector<std::string_view>& parts) {
    const bool geometric = parts.size() == 4 && parts[3] == "log";
    const std::uint64_t count = parts.size() == 3 || geometric ? whole_number(parts[2]).value_or(0) : 0;
    if (count < 2) {
        throw InputError(fmt::format(
            "{} is not FROM:TO:COUNT or FROM:TO:COUNT:log with a count of 2 or more, nor rising whole numbers FROM:TO",
            in_quotes(range)));
    }
    require_room(count);
    const std::string_view unit = unit_in(parts[0]);
    const std::optional<double> first = number_in(parts[0], unit);
    const std::optional<double> last = number_in(parts[1], unit);
    if (!first || !last || std::max(std::abs(*first), std::abs(*last)) > 1e300) {
        throw InputError(fmt::format(
            "the ends of {} must be finite numbers, both with units of one kind or both without", in_quotes(range)));
    }
    if (geometric && std::min(*first, *last) <= 0) {
        throw InputError(fmt::format("the ends of {} must be above 0", in_quotes(range)));
    }
    const auto add = [&](double value) { values.push_back(fmt::format("{}{}", value, unit)); };
    add(*first);
    for (std::uint64_t step = 1; step + 1 < count; ++step) {
        const auto mix = [&](double from, double to) {
            return (from * static_cast<double>(count - 1 - step) + to * static_cast<double>(step)) /
                   static_cast<double>(count - 1);
        };
        const double value = geometric ? std::pow(10, mix(std::log10(*first), std::log10(*last))) : mix(*first, *last);
        add(!geometric && std::abs(value) < 1e-15 * std::abs(*last - *first) ? 0 : to_15_digits(value));
    }
    add(*last);
}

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

std::vector<std::string_view> split_outside(std::string_view text, char separator) {
    std::vector<std::string_view> parts;
    std::size_t start = 0;
    int depth = 0;
    bool quoted = false;
    for (std::size_t at = 0; at < text.size(); ++at) {
        const char character = text[at];
        if (quoted && character == '\\') ++at;
        if (character == '"') quoted = !quoted;
        if (quoted) continue;
        if (character == '[' || character == '{') ++depth;
        if ((character == ']' || character == '}') && --depth < 0) break;
        if (character != separator || depth > 0) continue;
        parts.push_back(without_blanks(text.substr(start, at - start)));
        start = at + 1;
    }
    if (quoted || depth != 0) throw InputError("its quotes or brackets do not match");
    parts.push_back(without_blanks(text.substr(start)));
    return parts;
}

std::vector<std::string> read_values(std::string_view text) {
    std::vector<std::string> values;
    for (const std::string_view entry : split_outside(text, ',')) {
        if (entry.empty()) throw InputError("a value is missing");
        const std::vector<std::string_view> parts = split_outside(entry, ':');
        const bool is_range = parts.size() > 1 && (parse_decimal(parts[0]) || !unit_in(parts[0]).empty());
        const std::optional<std::uint64_t> first = whole_number(parts.front());
        const std::optional<std::uint64_t> last = whole_number(parts.back());
        if (!is_range) {
            values.emplace_back(entry);
        } else if (parts.size() == 2 && first && last && *first <= *last) {
            count_up(*first, *last, [&](std::uint64_t value) { values.push_back(std::to_string(value)); });
        } else {
            add_spaced(values, entry, parts);
        }
        require_room(values.size());
    }
    return values;
}

std::vector<std::uint64_t> read_seeds(std::string_view text) {
    std::vector<std::uint64_t> seeds;
    const auto add = [&](std::uint64_t seed) {
        seeds.push_back(seed);
        require_room(seeds.size());
    };
    if (const std::optional<std::uint64_t> count = whole_number(without_blanks(text))) {
        if (*count == 0) throw InputError("a number alone is a count of seeds; seed 0 alone is 0:0");
        count_up(0, *count - 1, add);
        return seeds;
    }
    for (const std::string_view entry : split_outside(text, ',')) {
        const std::vector<std::string_view> parts = split_outside(entry, ':');
        const std::optional<std::uint64_t> first = whole_number(parts.front());
        const std::optional<std::uint64_t> last = whole_number(parts.back());
        if (parts.size() > 2 || !first || !last || *first > *last) {
            throw InputError("expected a count such as 20, a list such as 3,5,8, or a range such as 100:119");
        }
        count_up(*first, *last, add);
    }
    std::ranges::sort(seeds);
    if (const auto twice = std::ranges::adjacent_find(seeds); twice != seeds.end()) {
        throw InputError(fmt::format("seed {} is there twice, and would count twice", *twice));
    }
    return seeds;
}

std::string_view unit_in(std::string_view text) {
    const auto fits = [&](Unit dimension) { return parse_quantity(text, dimension).has_value(); };
    if (std::ranges::none_of(dimensions, fits)) return {};
    return without_blanks(text.substr(text.find_last_of("0123456789.") + 1));
}

std::optional<double> number_in(std::string_view text, std::string_view unit) {
    std::optional<Decimal> decimal = unit.empty() ? parse_decimal(text) : std::nullopt;
    double factor = 1;
    for (const Unit dimension : dimensions) {
        const std::optional<Decimal> one = parse_quantity(fmt::format("1{}", unit), dimension);
        if (!one) continue;
        decimal = parse_quantity(text, dimension);
        if (decimal) decimal->exponent -= one->exponent;
        factor = static_cast<double>(one->digits);
    }
    if (!decimal || !std::isfinite(decimal->to_double())) return std::nullopt;
    return factor == 1 ? decimal->to_double() : to_15_digits(decimal->to_double() / factor);
}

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
