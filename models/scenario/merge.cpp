#include "herald/models/scenario/merge.h"

#include <unordered_map>

#include "herald/support/diagnostics.h"
#include "herald/support/json/parse_json.h"

namespace herald {
namespace {

constexpr ExpectedJson a_scenario{JsonKind::object, R"(a scenario is a JSON object, as in {"nodes": [...]})"};

/// Takes the keys that speak of the file, not of the network, out of `top`. Adds the members of "set" to `settings`.
void take_directives(Json top, std::vector<Json>& settings, Findings& findings) {
    std::vector<Json> others;
    for (const Json member : top) {
        if (member.key() == "set" && member.is(JsonKind::object)) {
            for (const Json setting : member) settings.push_back(setting);
        } else if (member.key() == "set" && !member.is(JsonKind::null)) {
            findings.errors.add(member, R"(expected an object of paths and values, as in {"nodes.*.memo_size": 10})");
        } else if (member.key() != "set" && member.key() != "$schema") {
            others.push_back(member);
        }
    }
    top.set_children(others);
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

/// The elements of a list are used if the list is.
void mark_texts_in_use(Json value, std::vector<bool>& in_use) {
    if (value.begin() == value.end() && !value.is(JsonKind::null)) in_use[value.place().text] = true;
    for (const Json child : value) {
        if (value.is(JsonKind::list) || child.used()) mark_texts_in_use(child, in_use);
    }
}

}  // namespace

Json merge_sources(Document& document, std::span<const Source> files, std::span<const std::string> overrides,
                   Findings& findings) {
    if (files.empty()) throw InputError("no scenario file is given");
    std::string failures;
    std::size_t failed = 0;
    const auto attempt = [&](const auto& step) {
        try {
            if (failed < MessageList::max_listed) step();
        } catch (const InputError& error) {
            failures.append(failed++ == 0 ? "" : "\n") += error.what();
        }
    };

    Json top;
    std::vector<Json> settings;
    for (const Source& file : files) {
        attempt([&] {
            const Json value = parse_json(document, file, a_scenario);
            if (!value.is(JsonKind::object)) {
                throw InputError(Locator(document)(value.place()) + ": a scenario is a JSON object, not a list");
            }
            take_directives(value, settings, findings);
            if (top) {
                merge_objects(top, value, true, findings);
            } else {
                top = value;
            }
        });
    }
    if (!failures.empty()) throw InputError(failures);

    Overrides changes(document, top);
    for (const Json setting : settings) attempt([&] { changes.apply_member(setting); });
    for (const std::string& assignment : overrides) attempt([&] { changes.apply_flag(assignment); });
    report_repeated_keys(document, findings);
    if (!failures.empty()) throw InputError(failures);
    return top;
}

std::vector<std::size_t> unused_overrides(Json top, std::size_t files, std::size_t overrides) {
    std::vector<bool> in_use(files + overrides);
    if (overrides > 0) mark_texts_in_use(top, in_use);
    std::vector<std::size_t> unused;
    for (std::size_t index = 0; index < overrides; ++index) {
        if (!in_use[files + index]) unused.push_back(index);
    }
    return unused;
}

}  // namespace herald
