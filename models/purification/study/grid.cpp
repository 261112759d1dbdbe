#include "herald/models/purification/study/grid.h"

#include <algorithm>
#include <charconv>
#include <cmath>

#include <fmt/core.h>

#include "herald/support/diagnostics.h"
#include "herald/support/quantity.h"
#include "herald/support/wording.h"

namespace herald::study {
namespace {

constexpr std::uint64_t max_axis_values = 10'000'000;
constexpr double max_points = 1e12;

/// Without the blanks around each part.
std::vector<std::string_view> parts_of(std::string_view text, char separator) {
    std::vector<std::string_view> parts;
    for (std::size_t start = 0; start <= text.size();) {
        const std::size_t end = std::min(text.find(separator, start), text.size());
        std::string_view part = text.substr(start, end - start);
        while (part.starts_with(' ')) part.remove_prefix(1);
        while (part.ends_with(' ')) part.remove_suffix(1);
        parts.push_back(part);
        start = end + 1;
    }
    return parts;
}

double read_value(const ParameterSpec& spec, std::string_view text) {
    using enum ParameterSpec::Kind;
    std::optional<Decimal> decimal = parse_decimal(same_but_for_case(text, "inf") ? "Infinity" : text);
    if (!decimal && spec.kind == seconds) decimal = parse_quantity(text, Unit::seconds);
    if (decimal && (spec.kind != count || decimal->is_whole())) {
        const double value = decimal->to_double() + 0.0;
        if (value >= spec.least && value <= spec.most) return value;
    }
    throw InputError(fmt::format("{} is not a {} from {} to {}{}", in_quotes(text),
                                 spec.kind == count    ? "whole number"
                                 : spec.kind == number ? "number"
                                                       : "time",
                                 spec.least, spec.most,
                                 spec.kind == seconds ? " s; its unit may be " + symbols_like(Unit::seconds) : ""));
}

/// To 15 digits, so that a range has 0.7 where arithmetic gives 0.7000000000000001.
double tidied(double value) {
    std::array<char, 32> text{};
    const char* end = std::to_chars(text.begin(), text.end(), value, std::chars_format::scientific, 14).ptr;
    std::from_chars(text.data(), end, value);
    return value;
}

void add_counts(std::vector<double>& values, const ParameterSpec& spec, std::string_view range) {
    const std::vector<std::string_view> parts = parts_of(range, ':');
    const double first = read_value(spec, parts[0]);
    const double last = read_value(spec, parts[1]);
    if (parts.size() != 2 || last < first) {
        throw InputError(fmt::format("{} is not a rising range of whole numbers, as in 1:5", in_quotes(range)));
    }
    for (auto value = static_cast<int>(first); value <= last; ++value) values.push_back(value);
}

void add_range(std::vector<double>& values, const ParameterSpec& spec, std::string_view range) {
    const std::vector<std::string_view> parts = parts_of(range, ':');
    const bool geometric = parts.size() == 4 && parts[3] == "log";
    const auto decimal = parts.size() == 3 || geometric ? parse_decimal(parts[2]) : std::nullopt;
    const std::uint64_t count = decimal && decimal->is_whole() ? decimal->rounded().value_or(0) : 0;
    if (count < 2 || count > max_axis_values) {
        throw InputError(fmt::format("{} is not FROM:TO:COUNT or FROM:TO:COUNT:log, with a count of 2 to {} values",
                                     in_quotes(range), grouped(max_axis_values)));
    }
    const double first = read_value(spec, parts[0]);
    const double last = read_value(spec, parts[1]);
    if (std::isinf(first + last) || (geometric && (first <= 0 || last <= 0))) {
        throw InputError(
            fmt::format("the ends of {} must be finite{}", in_quotes(range), geometric ? " and above 0" : ""));
    }
    values.push_back(first);
    const auto steps = static_cast<double>(count - 1);
    for (std::uint64_t k = 1; k + 1 < count; ++k) {
        const auto done = static_cast<double>(k);
        double value = (first * (steps - done) + last * done) / steps;
        if (geometric) value = std::pow(10, (std::log10(first) * (steps - done) + std::log10(last) * done) / steps);
        if (!geometric && std::abs(value) < 1e-15 * std::abs(last - first)) value = 0;
        values.push_back(std::clamp(tidied(value), std::min(first, last), std::max(first, last)));
    }
    values.push_back(last);
}

}  // namespace

void Grid::read_axis(Parameter parameter, std::string_view text) {
    const ParameterSpec& spec = parameter_specs[parameter];
    std::vector<double>& values = axes_[parameter];
    values.clear();
    for (const std::string_view part : parts_of(text, ',')) {
        if (part.find(':') == std::string_view::npos) {
            values.push_back(read_value(spec, part));
        } else if (spec.kind == ParameterSpec::Kind::count) {
            add_counts(values, spec, part);
        } else {
            add_range(values, spec, part);
        }
        if (values.size() > max_axis_values) {
            throw InputError(fmt::format("there are more than {} values", grouped(max_axis_values)));
        }
    }
}

void Grid::check() const {
    double points = 1;
    for (const std::vector<double>& axis : axes_) points *= std::max(1.0, static_cast<double>(axis.size()));
    if (points > max_points)
        throw InputError(fmt::format("the grid has {:g} points, and the limit is {:g}", points, max_points));

    const Point most = largest();
    if (const double errors = most[psi_plus] + most[psi_minus] + most[phi_minus]; errors > 1 + 1e-12) {
        throw InputError(
            fmt::format("--psi-plus, --psi-minus and --phi-minus add up to {:g}, which is more than 1", errors));
    }
    if (given(t1) && given(t2) && most[t2] > 2 * std::ranges::min(axes_[t1])) {
        throw InputError(fmt::format("--t2 {:g} s is more than twice --t1 {:g} s, which no qubit can do", most[t2],
                                     std::ranges::min(axes_[t1])));
    }
    const bool timed = given(one_qubit_time) || given(gate_time) || given(measure_time);
    if (timed != (given(t1) || given(t2))) {
        throw InputError(timed
                             ? "durations have no effect without --t1 or --t2"
                             : "--t1 and --t2 have no effect without --gate-time, --one-qubit-time or --measure-time");
    }
}

std::uint64_t Grid::size() const {
    std::uint64_t points = 1;
    for (const std::vector<double>& axis : axes_) points *= std::max<std::size_t>(1, axis.size());
    return points;
}

Point Grid::operator[](std::uint64_t index) const {
    Point point;
    for (std::size_t k = parameter_count; k-- > 0;) {
        const std::vector<double>& axis = axes_[k];
        if (axis.size() > 1) {
            point[k] = axis[index % axis.size()];
            index /= axis.size();
        } else {
            point[k] = axis.empty() ? parameter_specs[k].default_value : axis[0];
        }
    }
    return point;
}

Point Grid::largest() const {
    Point point;
    for (std::size_t k = 0; k < parameter_count; ++k) {
        point[k] = axes_[k].empty() ? parameter_specs[k].default_value : std::ranges::max(axes_[k]);
    }
    return point;
}

}  // namespace herald::study
