#include "herald/tools/run/load_scenario.h"

#include <algorithm>

#include <fmt/core.h>

#include "herald/support/diagnostics.h"
#include "herald/support/source.h"
#include "herald/tools/driver/first_rank.h"
#include "herald/tools/results/console.h"

namespace herald {
namespace {

/// `text` as one word of a shell command.
std::string shell_word(std::string_view text) {
    const auto plain = [](unsigned char c) {
        return std::isalnum(c) != 0 || std::string_view("_-./").find(static_cast<char>(c)) != std::string_view::npos;
    };
    if (!text.empty() && std::ranges::all_of(text, plain)) return std::string(text);
    std::string word = "'";
    for (const char character : printable(text)) word += character == '\'' ? "'\\''" : std::string(1, character);
    return word + "'";
}

}  // namespace

Source load_source(const std::string& path, Transport& transport) {
    Source source{path, {}};
    on_first_rank(transport, [&] { source = read_source(path); });
    share_list(transport, source.name);
    share_list(transport, source.bytes);
    return source;
}

Scenario load_scenario(const ScenarioArguments& arguments, Transport& transport) {
    const Opener open = [&](const std::string& path) { return load_source(path, transport); };
    std::vector<Source> sources;
    sources.reserve(arguments.files.size());
    for (const std::string& file : arguments.files) sources.push_back(open(file));
    return read_scenario(sources, arguments.overrides, {open, arguments.strict, arguments.plugins});
}

void tell_remarks(const Scenario& scenario, const Transport& transport) {
    if (transport.rank() != 0) return;
    for (const std::string& warning : scenario.warnings) tell("warning", warning);
    for (const std::string& note : scenario.notes) tell("note", note);
}

std::optional<std::string> missing_workload(const ScenarioArguments& arguments, const Model& model) {
    std::string files;
    for (const std::string& file : arguments.files) files += (files.empty() ? "" : " ") + shell_word(file);
    const std::optional<std::string> hint = model.missing_workload(files);
    if (!hint) return std::nullopt;
    return fmt::format("{}: {}", printable(arguments.files.back()), *hint);
}

}  // namespace herald
