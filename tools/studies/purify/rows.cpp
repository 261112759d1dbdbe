#include "herald/tools/studies/purify/rows.h"

#include <array>
#include <bit>
#include <cmath>
#include <limits>

#include <fmt/compile.h>

#include "herald/support/diagnostics.h"
#include "herald/support/random.h"
#include "herald/tools/results/csv.h"
#include "herald/tools/results/tables.h"

namespace herald::study {
namespace {

constexpr std::array<std::pair<std::string_view, Estimate Result::*>, 4> main_results{
    {{"success_probability", &Result::success_probability},
     {"fidelity", &Result::fidelity},
     {"yield", &Result::yield},
     {"raw_pairs", &Result::raw_pairs}}};

constexpr std::size_t most_stages_shown = 20;

/// With as many digits as it takes to read it back.
void add_number(std::string& text, double value) {
    std::array<char, 32> digits;
    text.append(digits.data(), fmt::format_to(digits.data(), FMT_COMPILE("{}"), value));
}

auto csv_names(std::string& text) {
    return [&text](std::string_view name, std::string_view suffix, double) { text.append(name).append(suffix) += ','; };
}

auto csv_values(std::string& text) {
    return [&text](std::string_view, std::string_view, double value) {
        if (!std::isnan(value)) add_number(text, value);
        text += ',';
    };
}

/// A grid repeats few values, and working out their digits would cost as much as a small circuit.
auto csv_parameters(std::string& text) {
    struct Spelling {
        double value = std::numeric_limits<double>::quiet_NaN();
        std::size_t size = 0;
        std::array<char, 32> field{};
    };
    constexpr unsigned place_bits = 10;
    thread_local std::vector<Spelling> spellings(1U << place_bits);
    return [&text, known = spellings.data()](std::string_view, std::string_view, double value) {
        const auto bits = std::bit_cast<std::uint64_t>(value);
        Spelling& spelling = known[mix(bits) >> (64 - place_bits)];
        if (std::bit_cast<std::uint64_t>(spelling.value) != bits) {
            spelling.value = value;
            spelling.size = fmt::format_to(spelling.field.data(), FMT_COMPILE("{},"), value) - spelling.field.data();
        }
        text.append(spelling.field.data(), spelling.size);
    };
}

auto json_members(JsonWriter& json) {
    return [&json](std::string_view name, std::string_view suffix, double value) {
        (suffix.empty() ? json.key(name) : json.key(std::string(name).append(suffix))).shortest(value);
    };
}

auto raw_values(std::string& bytes) {
    return [&bytes](std::string_view, std::string_view, double value) {
        bytes.append(reinterpret_cast<const char*>(&value), sizeof value);
    };
}

std::string rounded(double value) { return std::isnan(value) ? "-" : fmt::format("{:#.6g}", value); }

std::string table_cell(std::string_view column, std::string_view text) {
    return fmt::format("{:>{}}  ", text, std::max<std::size_t>(column.size(), 11));
}

}  // namespace

RowFormat::RowFormat(const Study& study) : study_(study) {
    for (std::size_t k = 0; k < parameter_count; ++k) {
        if (study.setup().grid.given(static_cast<Parameter>(k))) given_.push_back(static_cast<Parameter>(k));
    }
    if (study.kept().size() == 1) return;
    for (const unsigned pair : study.kept()) pair_columns_.push_back(fmt::format("fidelity_{}", pair));
}

template <class Take>
void RowFormat::each_parameter(const Point& point, const Take& take) const {
    for (const Parameter parameter : given_) take(parameter_specs[parameter].column, "", point[parameter]);
}

template <class Take>
void RowFormat::each_bound(std::string_view name, const Estimate& estimate, const Take& take) const {
    take(name, "", estimate.value);
    if (!study_.sampled()) return;
    take(name, "_low", estimate.low);
    take(name, "_high", estimate.high);
}

template <class Take>
void RowFormat::each_result(const Result& result, const Take& take) const {
    for (const auto& [name, member] : main_results) each_bound(name, result.*member, take);
    for (std::size_t k = 0; k < pair_columns_.size(); ++k)
        each_bound(pair_columns_[k], result.pair_fidelities[k], take);
}

template <class Take>
void RowFormat::each_of_stage(const Result::Stage& stage, const Take& take) const {
    each_bound("success_probability", stage.probability, take);
    each_bound("fidelity", stage.fidelity, take);
}

const std::string& RowFormat::name_of(const Study::Step& step) const {
    return study_.setup().protocol.stages[step.stage].name;
}

std::string RowFormat::csv_header() const {
    Result blank;
    blank.pair_fidelities.resize(pair_columns_.size());
    std::string text;
    each_parameter({}, csv_names(text));
    each_result(blank, csv_names(text));
    text.back() = '\n';
    return text;
}

std::string RowFormat::stages_header() const {
    std::string text;
    each_parameter({}, csv_names(text));
    text += "round,stage,";
    each_of_stage({}, csv_names(text));
    text.back() = '\n';
    return text;
}

void RowFormat::add_csv(std::string& text, const Point& point, const Result& result) const {
    each_parameter(point, csv_parameters(text));
    each_result(result, csv_values(text));
    text.back() = '\n';
}

void RowFormat::add_stages(std::string& text, const Point& point, const Result& result) const {
    const std::span<const Study::Step> steps = study_.steps(point);
    for (std::size_t k = 0; k < steps.size(); ++k) {
        each_parameter(point, csv_parameters(text));
        text += fmt::format("{},{},", steps[k].round, csv_text(name_of(steps[k])));
        each_of_stage(result.stages[k], csv_values(text));
        text.back() = '\n';
    }
}

void RowFormat::add_json(JsonWriter& json, const Point& point, const Result& result) const {
    json.begin_object();
    each_parameter(point, json_members(json));
    each_result(result, json_members(json));
    json.key("stages").begin_list();
    const std::span<const Study::Step> steps = study_.steps(point);
    for (std::size_t k = 0; k < steps.size(); ++k) {
        json.begin_object().member("round", steps[k].round).member("stage", name_of(steps[k]));
        each_of_stage(result.stages[k], json_members(json));
        json.end();
    }
    json.end().end();
}

void RowFormat::add_numbers(std::string& bytes, const Point& point, const Result& result) const {
    each_parameter(point, raw_values(bytes));
    each_result(result, raw_values(bytes));
}

void RowFormat::add_stage_numbers(std::string& bytes, const Point& point, const Result& result) const {
    const auto add = raw_values(bytes);
    const std::span<const Study::Step> steps = study_.steps(point);
    for (std::size_t k = 0; k < steps.size(); ++k) {
        each_parameter(point, add);
        add("round", "", steps[k].round);
        add("stage", "", steps[k].stage);
        each_of_stage(result.stages[k], add);
    }
}

std::string RowFormat::description(const Point& point, const Result& result) const {
    std::vector<std::vector<std::string>> lines;
    each_result(result, [&](std::string_view name, std::string_view suffix, double value) {
        if (suffix.empty()) lines.push_back({std::string(name)});
        lines.back().push_back(rounded(value));
    });
    std::vector<TextColumn> columns{
        {"result", Align::left}, {"value", Align::right}, {"low", Align::right}, {"high", Align::right}};
    columns.resize(lines[0].size());
    std::string text = table_of(columns, lines);

    const std::span<const Study::Step> steps = study_.steps(point);
    if (steps.size() == 1) return text;
    lines.clear();
    for (std::size_t k = 0; k < std::min(steps.size(), most_stages_shown); ++k) {
        lines.push_back({std::to_string(steps[k].round), excerpt(name_of(steps[k])),
                         rounded(result.stages[k].probability.value), rounded(result.stages[k].fidelity.value)});
    }
    text += '\n' + table_of({{"round", Align::right},
                             {"stage", Align::left},
                             {"success_probability", Align::right},
                             {"fidelity", Align::right}},
                            lines);
    if (steps.size() > lines.size()) {
        text +=
            fmt::format("... and {} more; --json or --stages gives them all\n", grouped(steps.size() - lines.size()));
    }
    return text;
}

std::string RowFormat::table_header() const {
    std::string text;
    for (const Parameter parameter : given_) {
        const std::string_view name = parameter_specs[parameter].column;
        if (study_.setup().grid.swept(parameter)) text += table_cell(name, name);
    }
    const auto add = [&](std::string_view name, std::string_view suffix, double) {
        const std::string_view column = suffix.empty() ? name : suffix.substr(1);
        text += table_cell(column, column);
    };
    for (const auto& [name, member] : main_results) each_bound(name, Estimate{}, add);
    return text.replace(text.size() - 2, 2, "\n");
}

std::string RowFormat::table_row(const Point& point, const Result& result) const {
    std::string text;
    for (const Parameter parameter : given_) {
        if (!study_.setup().grid.swept(parameter)) continue;
        text += table_cell(parameter_specs[parameter].column, fmt::format("{:g}", point[parameter]));
    }
    const auto add = [&](std::string_view name, std::string_view suffix, double value) {
        text += table_cell(suffix.empty() ? name : suffix, rounded(value));
    };
    for (const auto& [name, member] : main_results) each_bound(name, result.*member, add);
    return text.replace(text.size() - 2, 2, "\n");
}

}  // namespace herald::study
