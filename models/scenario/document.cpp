#include "herald/models/scenario/document.h"

#include <algorithm>

#include "herald/models/scenario/diagnostics.h"

namespace herald {

std::vector<Json> Json::children() const {
    std::vector<Json> result;
    for (const Json child : *this) result.push_back(child);
    return result;
}

std::size_t Json::size() const {
    std::size_t count = 0;
    for (auto child = begin(); child != end(); ++child) ++count;
    return count;
}

Json Json::find(std::string_view name) const {
    if (!is(JsonKind::object)) return {};
    for (const Json member : *this) {
        if (member.node().key.size != name.size() && !member.node().key_escaped) continue;
        if (member.key() == name) return member.is(JsonKind::null) ? Json{} : member;
    }
    return {};
}

Place Json::place() const {
    const bool is_member = Json(*document_, node().parent).is(JsonKind::object);
    const bool is_string = is_member || kind() == JsonKind::string;
    return {node().text, (is_member ? node().key : node().value).offset - (is_string ? 1 : 0)};
}

std::string Json::path() const {
    const Json parent(*document_, node().parent);
    if (!parent) return {};
    const std::string above = parent.path();
    if (parent.is(JsonKind::object)) return above + (above.empty() ? "" : ".") + excerpt(key());

    std::size_t position = 0;
    for (const Json sibling : parent) {
        if (sibling.index_ == index_) break;
        ++position;
    }
    return above + '[' + std::to_string(position) + ']';
}

void Json::set_children(std::span<const Json> children) const {
    std::uint32_t* link = &node().first_child;
    for (const Json child : children) {
        *link = child.index_;
        link = &child.node().next;
    }
    *link = JsonNode::none;
}

void append_sorted_members(Json object, std::vector<Member>& members) {
    const auto first = std::ssize(members);
    for (const Json member : object) members.push_back({member.key(), member});
    // Lengths mostly decide, and are quicker to compare than letters.
    std::sort(members.begin() + first, members.end(), [](const Member& a, const Member& b) {
        return a.key.size() != b.key.size() ? a.key.size() < b.key.size() : a.key < b.key;
    });
}

std::string Locator::operator()(Place place) {
    const JsonText& text = document_.texts[place.text];
    if (!text.is_file) return excerpt(text.name);

    if (place.text != reached_.text || place.offset < reached_.offset) {
        reached_ = {place.text, 0};
        line_ = column_ = 1;
    }
    for (; reached_.offset < place.offset; ++reached_.offset) {
        const char byte = text.content[reached_.offset];
        if (byte == '\n' || (byte == '\r' && text.content[reached_.offset + 1] != '\n')) {
            ++line_;
            column_ = 1;
        } else if ((byte & 0xC0) != 0x80) {
            ++column_;
        }
    }
    return printable(text.name) + ':' + std::to_string(line_) + ':' + std::to_string(column_);
}

}  // namespace herald
