#include "herald/tools/placement/saved_file.h"

#include <fmt/core.h>

#include "herald/models/scenario/check_keys.h"
#include "herald/support/diagnostics.h"
#include "herald/support/json/parse_json.h"

namespace herald::placement {

SavedFile::SavedFile(const Source& source, const Section& section, std::uint64_t format,
                     std::span<const std::string_view> report)
    : top_(parse_json(document_, source, {JsonKind::object, fmt::format("expected {}", section.title)})) {
    const std::optional<std::uint64_t> given = top()[format_key].count();
    if (!top_.find(format_key.name)) {
        findings.errors.add(top_, fmt::format("there is no \"format\", so this is not {}", section.title));
    } else if (given && given != format) {
        findings.errors.add(top_.find(format_key.name),
                            fmt::format("this version of Herald reads format {} of {}", format, section.title));
    }
    findings.throw_errors(document_);

    std::vector<Parameter> unread;
    for (const std::string_view name : report) unread.push_back({.name = name, .type = ValueType::anything});
    std::vector<const Parameter*> known(section.parameters.begin(), section.parameters.end());
    for (const Parameter& parameter : unread) known.push_back(&parameter);
    report_repeated_keys(document_, findings);
    check_keys(top_, {section.title, known}, findings);
    findings.throw_errors(document_);
}

void SavedFile::conclude(std::vector<std::string>& remarks) const {
    findings.throw_errors(document_);
    for (const MessageList* list : {&findings.warnings, &findings.ignored, &findings.notes}) {
        for (std::string& line : list->lines(document_)) remarks.push_back(std::move(line));
    }
}

}  // namespace herald::placement
