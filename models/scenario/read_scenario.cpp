#include "herald/models/scenario/read_scenario.h"

#include <filesystem>

#include <fmt/core.h>

#include "herald/models/scenario/check_keys.h"
#include "herald/models/scenario/family.h"
#include "herald/models/scenario/merge.h"
#include "herald/support/diagnostics.h"

namespace herald {
namespace {

Family family_of(Json top) {
    const std::vector<Family> all = families();
    for (const Family& family : std::span(all).subspan(1)) {
        const Parameter own_type{.name = "type", .type = ValueType::choice, .choices = {&family.node_type, 1}};
        for (const Json node : top.find("nodes")) {
            if (Field(own_type, node.find(own_type.name)).valid()) return family;
        }
    }
    return all.front();
}

/// The bytes of each plugin, which are part of the input.
std::vector<std::string> plugin_files(const Family& family, const ReadOptions& options) {
    std::vector<std::string> files;
    for (const std::string& path : options.plugins) {
        if (family.check_plugin == nullptr) {
            throw InputError(fmt::format("--plugin {}: protocols are for repeaters, and this scenario has a {}",
                                         printable(path), family.node_type));
        }
        Source source = options.open(path);
        family.check_plugin(path, source);
        files.push_back(std::move(source.bytes));
    }
    return files;
}

/// A relative path starts at the file that gives it, or else at the working folder.
std::string path_named_by(Json value, const Document& document) {
    const JsonText& text = document.texts[value.place().text];
    return (std::filesystem::path(text.is_file ? text.name : "").parent_path() / value.text()).string();
}

}  // namespace

Scenario read_scenario(std::span<const Source> files, std::span<const std::string> overrides,
                       const ReadOptions& options) {
    Document document;
    Findings findings;
    findings.strict = options.strict;
    const Json top = merge_sources(document, files, overrides, findings);
    const Family family = family_of(top);
    check_keys(top, *family.keys, findings);

    std::vector<std::string> named_files = plugin_files(family, options);
    const auto open_named = [&](Json path) {
        Source source = options.open(path_named_by(path, document));
        named_files.push_back(source.bytes);
        return source;
    };
    std::unique_ptr<Model> model = family.read({document, Fields(top), findings, open_named, options.plugins});

    report_unused_keys(top, *family.keys, findings);
    findings.conclude(document);
    return {std::move(model), findings.warnings.lines(document), findings.notes.lines(document),
            content_hash(top, named_files), unused_overrides(top, files.size(), overrides.size())};
}

}  // namespace herald
