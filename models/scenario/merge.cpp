#include "herald/models/scenario/merge.h"

#include <unordered_map>

#include "herald/models/scenario/diagnostics.h"
#include "herald/models/scenario/override.h"
#include "herald/models/scenario/parse_json.h"

namespace herald {
namespace {

/// `members` is scratch space.
void report_repeated_keys(Json value, std::vector<Member>& members, Findings& findings) {
    if (value.is(JsonKind::object)) {
        members.clear();
        append_sorted_members(value, members);
        for (std::size_t i = 1; i < members.size(); ++i) {
            const auto& [key, member] = members[i];
            if (key != members[i - 1].key) continue;
            const Json other = members[i - 1].value;
            findings.errors.add(member.place().offset > other.place().offset ? member : other,
                                "the key " + in_quotes(key) + " is repeated; keep only one");
        }
    }
    for (const Json child : value) {
        if (child.begin() != child.end()) report_repeated_keys(child, members, findings);
    }
}

void append(Json earlier, Json later) {
    std::vector<Json> elements = earlier.children();
    for (const Json element : later) elements.push_back(element);
    earlier.set_children(elements);
}

void merge_objects(Json earlier, Json later, bool top_level, Findings& findings) {
    std::vector<Json> members = earlier.children();
    std::unordered_map<std::string_view, std::size_t> positions;
    for (std::size_t i = 0; i < members.size(); ++i) positions.emplace(members[i].key(), i);

    for (const Json member : later) {
        const auto [position, is_new] = positions.emplace(member.key(), members.size());
        if (is_new) {
            members.push_back(member);
            continue;
        }
        Json& old = members[position->second];
        if (old.is(JsonKind::object) && member.is(JsonKind::object)) {
            merge_objects(old, member, false, findings);
        } else if (top_level && old.is(JsonKind::list) && member.is(JsonKind::list)) {
            append(old, member);
        } else {
            if (top_level && old.size() > 0 && member.size() > 0) {
                findings.warnings.add(member,
                                      "replaces the earlier file's value, as a list and an object do not merge");
            }
            old = member;
        }
    }
    earlier.set_children(members);
}

}  // namespace

Json merge_sources(Document& document, std::span<const Source> files, std::span<const std::string> overrides,
                   Findings& findings) {
    if (files.empty()) throw InputError("no scenario file is given");
    std::string failures;
    const auto record = [&](const InputError& error) { failures.append(failures.empty() ? "" : "\n") += error.what(); };

    Json top;
    std::vector<Member> scratch;
    for (const Source& file : files) {
        try {
            const Json value = parse_json(document, file.name, file.bytes, true);
            if (!value.is(JsonKind::object)) {
                throw InputError(Locator(document)(value.place()) + ": a scenario is a JSON object, not a list");
            }
            report_repeated_keys(value, scratch, findings);
            if (top) {
                merge_objects(top, value, true, findings);
            } else {
                top = value;
            }
        } catch (const InputError& error) {
            record(error);
        }
    }
    if (!failures.empty()) throw InputError(failures);

    for (const std::string& assignment : overrides) {
        try {
            report_repeated_keys(apply_override(document, top, assignment), scratch, findings);
        } catch (const InputError& error) {
            record(error);
        }
    }
    if (!failures.empty()) throw InputError(failures);
    return top;
}

}  // namespace herald
