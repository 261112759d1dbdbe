#pragma once

#include <algorithm>
#include <charconv>

#include <CLI/CLI.hpp>
#include <fmt/format.h>

#include "herald/models/scenario/diagnostics.h"
#include "herald/tools/driver/options.h"

/// Kinds of flags. CLI11 is slow to compile, so only main.cpp includes this.
namespace herald {

/// CLI11's own conversion would read "-1" as a huge number, and "010" as eight.
template <class Number>
CLI::Option* add_count(CLI::App& command, const std::string& flag, Number& value, Number least, Number most,
                       const std::string& help) {
    const auto read = [=, &value](const std::string& text) {
        const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
        if (error != std::errc{} || end != text.data() + text.size() || value < least || value > most) {
            throw CLI::ValidationError(
                flag, fmt::format("{} is not a whole number from {} to {}", in_quotes(text), least, most));
        }
    };
    return command.add_option_function<std::string>(flag, read, help)
        ->type_name("N")
        ->default_str(std::to_string(value));
}

template <class Enum>
CLI::Option* add_choice(CLI::App& command, const std::string& flag, Enum& value, const std::string& help) {
    const auto names = names_of(value);
    const auto read = [=, &value](const std::string& text) {
        const auto found = std::ranges::find(names, text);
        if (found == names.end()) {
            throw CLI::ValidationError(flag,
                                       fmt::format("{} is not one of {}", in_quotes(text), fmt::join(names, ", ")));
        }
        value = static_cast<Enum>(found - names.begin());
    };
    return command.add_option_function<std::string>(flag, read, help)
        ->type_name(fmt::format("{}", fmt::join(names, "|")))
        ->default_str(std::string(name_of(value)));
}

inline void add_json(CLI::App& command, bool& json) { command.add_flag("--json", json, "Print one JSON object"); }

/// A check, so that an unset shell variable does not pass for a flag that was not given.
inline std::string not_empty(const std::string& text) { return text.empty() ? "the value is empty" : ""; }

}  // namespace herald
