#include "herald/tools/generate/import/graph_file.h"

#include <algorithm>
#include <cstdint>
#include <set>

#include <fmt/core.h>
#include <iconv.h>

#include "herald/support/diagnostics.h"
#include "herald/support/trimmed.h"
#include "herald/support/unicode.h"
#include "herald/support/wording.h"
#include "herald/tools/generate/generate.h"

namespace herald::generate {
namespace {

/// Empty if the text has no XML declaration, or one without an encoding.
std::string declared_encoding(std::string_view text) {
    if (!text.starts_with("<?xml")) return {};
    text = text.substr(0, text.find("?>"));
    const std::size_t open = text.find_first_of("\"'", text.find("encoding"));
    if (open == std::string_view::npos) return {};
    return std::string(text.substr(open + 1, text.find(text[open], open + 1) - open - 1));
}

void convert_from(const std::string& encoding, GraphFile& file) {
    iconv_t converter = iconv_open("UTF-8", encoding.c_str());
    if (reinterpret_cast<std::intptr_t>(converter) == -1) {
        file.fail(0, fmt::format("the encoding {} is unknown; save the file as UTF-8", in_quotes(encoding)));
    }
    std::string utf8(4 * file.text.size(), '\0');
    char* from = file.text.data();
    char* to = utf8.data();
    std::size_t unread = file.text.size();
    std::size_t room = utf8.size();
    iconv(converter, &from, &unread, &to, &room);  // NOLINT(concurrency-mt-unsafe): the converter is this call's own.
    iconv_close(converter);
    if (unread != 0) {
        file.fail(file.text.size() - unread, fmt::format("is not text in {}; save it as UTF-8", in_quotes(encoding)));
    }
    utf8.resize(utf8.size() - room);
    file.text = std::move(utf8);
}

/// A byte-order mark outranks a declaration, which an editor leaves as it is when it saves in another encoding.
void decode(const Source& source, GraphFile& file) {
    if (source.bytes.starts_with("\x1F\x8B") || source.bytes.starts_with("BZh") || source.bytes.starts_with("PK\x03")) {
        file.fail("is compressed; unpack it first");
    }
    file.text = to_utf8(source.bytes);
    const bool marked = file.text != source.bytes;
    const std::string declared = declared_encoding(file.text);
    const std::size_t broken = end_of_utf8(file.text);
    if (!marked && !declared.empty() && !same_but_for_case(declared.substr(0, 3), "utf")) {
        convert_from(declared, file);
        if (broken == source.bytes.size() && file.text != source.bytes) {
            file.note(
                fmt::format("is read as {}, as it declares, but looks like UTF-8; if names come out wrong, mend "
                            "its first line",
                            in_quotes(declared)));
        }
        return;
    }
    if (broken == file.text.size()) return;
    if (marked || trimmed(file.text).starts_with('<'))
        file.fail(broken, "is not valid Unicode; save the file as UTF-8");
    convert_from("WINDOWS-1252", file);
    file.note("is not UTF-8, so it is read as Latin-1 (Windows-1252), which is GML's own encoding");
}

}  // namespace

std::size_t end_of_utf8(std::string_view text) {
    std::size_t end = 0;
    while (end < text.size()) {
        if (static_cast<unsigned char>(text[end]) < 0x80) {
            ++end;
            continue;
        }
        const CodePoint point = first_code_point(text.substr(end));
        if (!point.valid) break;
        end += point.size;
    }
    return end;
}

std::string_view without_zero_fraction(std::string_view id) {
    const std::size_t point = id.find_first_not_of("0123456789", id.starts_with('-') ? 1 : 0);
    if (point == 0 || point == std::string_view::npos || id[point] != '.') return id;
    return id.find_first_not_of('0', point + 1) == std::string_view::npos ? id.substr(0, point) : id;
}

std::vector<std::string_view> Elements::attribute_names() const {
    std::set<std::string_view> names;
    for (const Attribute& attribute : defaults) names.insert(attribute.name);
    for (const Element& element : list) {
        for (const Attribute& attribute : element.attributes) names.insert(attribute.name);
    }
    return {names.begin(), names.end()};
}

std::string Elements::first_named(std::initializer_list<std::string_view> wanted) {
    const std::vector<std::string_view> names = attribute_names();
    for (const std::string_view one : wanted) {
        for (const std::string_view name : names) {
            if (!same_but_for_case(name, one)) continue;
            std::string found(name);
            respell(found);
            return found;
        }
    }
    return {};
}

void Elements::respell(const std::string& name) {
    std::vector<Attribute*> others;
    const auto has_one_spelling = [&](std::vector<Attribute>& attributes) {
        const std::string* spelling = nullptr;
        for (Attribute& attribute : attributes) {
            if (!same_but_for_case(attribute.name, name)) continue;
            if (spelling != nullptr && *spelling != attribute.name) return false;
            spelling = &attribute.name;
            if (attribute.name != name) others.push_back(&attribute);
        }
        return true;
    };
    if (!has_one_spelling(defaults) || !std::ranges::all_of(list, has_one_spelling, &Element::attributes)) return;
    for (Attribute* attribute : others) attribute->name = name;
}

void GraphFile::check_counts(std::size_t node_count, std::size_t edge_count) const {
    if (node_count <= most_routers && edge_count <= most_links) return;
    fail(fmt::format("is over the limit of {} and {}", counted(most_routers, "node"), counted(most_links, "edge")));
}

Element& GraphFile::add(Elements& elements, std::size_t offset) {
    Element& element = elements.list.emplace_back();
    element.offset = offset;
    check_counts(nodes.list.size(), edges.list.size());
    return element;
}

void GraphFile::add_attribute(Element& element, std::string attribute, std::string content) const {
    check_length(element.offset, attribute);
    if (element.attributes.size() == most_attributes) {
        fail(element.offset, fmt::format("a node or edge has more than {} attributes", grouped(most_attributes)));
    }
    element.attributes.push_back({std::move(attribute), std::move(content)});
}

void GraphFile::check_length(std::size_t offset, std::string_view piece) const {
    if (piece.size() <= longest_graph_text) return;
    fail(offset, fmt::format("{} is longer than the limit of {} bytes", in_quotes(piece), grouped(longest_graph_text)));
}

std::optional<std::string_view> GraphFile::value(const Elements& elements, const Element& element,
                                                 std::string_view attribute) const {
    for (const std::vector<Attribute>* attributes : {&element.attributes, &elements.defaults}) {
        const auto found = std::ranges::find(*attributes, attribute, &Attribute::name);
        if (found == attributes->end()) continue;
        const std::string_view content = trimmed(found->value);
        check_length(element.offset, content);
        return content.empty() ? std::nullopt : std::optional(content);
    }
    return std::nullopt;
}

void GraphFile::note(std::string_view remark) { notes.push_back(fmt::format("{}: {}", printable(name), remark)); }

void GraphFile::fail(std::string_view cause) const { throw InputError(fmt::format("{}: {}", printable(name), cause)); }

void GraphFile::fail(std::size_t offset, std::string_view cause) const {
    const char line_end = text.find('\n') == std::string::npos ? '\r' : '\n';
    const auto line = 1 + std::ranges::count(std::string_view(text).substr(0, offset), line_end);
    throw InputError(fmt::format("{}:{}: {}", printable(name), line, cause));
}

GraphFile read_graph_file(const Source& source) {
    GraphFile file;
    file.name = source.name;
    decode(source, file);
    const std::string_view content = trimmed(file.text);
    if (content.empty()) file.fail("is empty");
    if (content.starts_with('{')) file.fail("looks like JSON, and GraphML, GML or SNDlib is needed");
    if (content.starts_with('<')) {
        parse_xml(file);
    } else if (is_sndlib_text(content)) {
        parse_sndlib_text(file);
    } else {
        parse_gml(file);
    }
    return file;
}

}  // namespace herald::generate
