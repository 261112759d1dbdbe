#include "herald/support/json/document.h"

#include "herald/support/diagnostics.h"

namespace herald {

std::string_view Document::keep(std::string text) {
    return *kept.emplace_back(std::make_unique<const std::string>(std::move(text)));
}

std::uint32_t Document::key_number(std::string_view key) {
    const auto [known, is_new] = key_numbers.try_emplace(key, static_cast<std::uint32_t>(keys.size()));
    if (is_new) keys.push_back({key});
    return known->second;
}

std::vector<Json> Json::children() const {
    std::vector<Json> result;
    for (const Json child : *this) result.push_back(child);
    return result;
}

std::size_t Json::size() const { return is(JsonKind::list) || is(JsonKind::object) ? node().value.size : 0; }

Json Json::find(std::string_view name) const {
    if (!is(JsonKind::object)) return {};
    for (const Json member : *this) {
        if (same_text(document_->keys[member.node().key].text, name))
            return member.is(JsonKind::null) ? Json{} : member;
    }
    return {};
}

Place Json::place() const {
    if (node().copied) return original().place();
    if (node().key != JsonNode::none) return {node().text, node().key_offset};
    return {node().text, node().value.offset - (kind() == JsonKind::string ? 1 : 0)};
}

std::string Json::path() const {
    if (node().copied) return original().path();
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
    node().value.size = static_cast<std::uint32_t>(children.size());
}

void Json::put_after(Json previous, Json child, bool replaces) const {
    std::uint32_t& link = previous ? previous.node().next : node().first_child;
    child.node().next = replaces ? document_->nodes[link].next : link;
    if (replaces) child.node().key = document_->nodes[link].key;
    if (!replaces) ++node().value.size;
    link = child.index_;
}

Json Json::copy() const {
    const Json result = renamed(node().key);
    if (size() > 0) result.set_children({});
    Json previous;
    for (const Json child : *this) {
        const Json next = child.copy();
        result.put_after(previous, next, false);
        previous = next;
    }
    return result;
}

Json Json::renamed(std::uint32_t key) const {
    JsonNode twin = node();
    twin.key = key;
    twin.parent = index_;
    twin.next = JsonNode::none;
    twin.copied = true;
    document_->nodes.push_back(twin);
    return {*document_, static_cast<std::uint32_t>(document_->nodes.size() - 1)};
}

Json Json::renamed(std::uint32_t key, JsonKind kind, Json child) const {
    const Json result = renamed(key);
    result.node().kind = kind;
    result.node().escaped = false;
    result.set_children({&child, 1});
    return result;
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
        if (byte == '\n' || (byte == '\r' && text.content.substr(reached_.offset + 1, 1) != "\n")) {
            ++line_;
            column_ = 1;
        } else if ((byte & 0xC0) != 0x80) {
            ++column_;
        }
    }
    return printable(text.name) + ':' + std::to_string(line_) + ':' + std::to_string(column_);
}

}  // namespace herald
