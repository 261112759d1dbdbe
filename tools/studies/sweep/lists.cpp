#include "herald/tools/studies/sweep/lists.h"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "herald/support/diagnostics.h"
#include "herald/support/quantity.h"
#include "herald/support/wording.h"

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

}  // namespace herald::sweep
