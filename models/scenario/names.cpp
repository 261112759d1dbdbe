#include "herald/models/scenario/names.h"

#include <fmt/core.h>

#include "herald/models/scenario/diagnostics.h"

namespace herald {

bool Names::add(std::string_view name) {
    names_.push_back(name);
    return numbers_.emplace(name, static_cast<std::uint32_t>(names_.size() - 1)).second;
}

std::optional<std::uint32_t> Names::find(std::string_view name) const {
    const auto found = numbers_.find(name);
    return found == numbers_.end() ? std::nullopt : std::optional(found->second);
}

std::optional<std::uint32_t> Names::resolve(Json reference, Findings& findings) const {
    if (!reference.is(JsonKind::string) || reference.text().empty()) return std::nullopt;
    const std::optional<std::uint32_t> number = find(reference.text());
    if (!number) {
        constexpr std::size_t most_to_search = 20'000;
        const bool search = !findings.errors.full() && names_.size() <= most_to_search;
        findings.errors.add(reference, fmt::format("there is no {} named {}{}", kind_, in_quotes(reference.text()),
                                                   search ? suggestion(reference.text(), names_) : ""));
    }
    return number;
}

}  // namespace herald
