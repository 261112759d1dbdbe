#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace herald {

enum class JsonKind : std::uint8_t { null, boolean, number, string, list, object };

/// A byte of one of a document's texts.
struct Place {
    std::uint32_t text = 0;
    std::uint32_t offset = 0;
};

/// One file or flag, decoded to UTF-8.
struct JsonText {
    std::string name;
    bool is_file = true;  ///< Lines and columns mean nothing in a flag.
    std::string content;
    std::vector<std::string> unescaped;  ///< The strings that cannot be read straight from `content`.
};

/// A value, and its key if it has one. It is small, since a full mesh of channels has millions.
struct JsonNode {
    static constexpr std::uint32_t none = UINT32_MAX;

    /// A piece of `JsonText::content`.
    struct Token {
        std::uint32_t offset = 0;
        std::uint32_t size = 0;  ///< For an escaped string, its index in `JsonText::unescaped`.
    };

    Token key;
    Token value;
    std::uint32_t parent = none;  ///< In its own text, whatever is merged later.
    std::uint32_t first_child = none;
    std::uint32_t next = none;
    std::uint16_t text = 0;
    JsonKind kind = JsonKind::null;
    bool key_escaped : 1 = false;
    bool value_escaped : 1 = false;
    bool used : 1 = false;
};

/// The JSON of all the files and flags of a scenario. Numbers keep their spelling, and every value keeps its place.
struct Document {
    std::vector<JsonText> texts;
    std::vector<JsonNode> nodes;
};

/// Refers to a value in a `Document`, or to nothing. Iterating gives a list's elements or an object's members.
/// Only `is`, `find`, iteration and the test for presence may be applied to nothing.
class Json {
  public:
    class Iterator;

    Json() = default;
    Json(Document& document, std::uint32_t index) : document_(&document), index_(index) {}

    explicit operator bool() const { return index_ != JsonNode::none; }
    [[nodiscard]] JsonKind kind() const { return node().kind; }
    [[nodiscard]] bool is(JsonKind wanted) const { return *this && kind() == wanted; }

    /// A string's content, or another scalar as it is spelled. Valid until a text is added to the document.
    [[nodiscard]] std::string_view text() const { return view(node().value, node().value_escaped); }
    [[nodiscard]] std::string_view key() const { return view(node().key, node().key_escaped); }

    [[nodiscard]] Iterator begin() const;
    [[nodiscard]] Iterator end() const;
    [[nodiscard]] std::vector<Json> children() const;
    /// Takes time in proportion to the answer.
    [[nodiscard]] std::size_t size() const;
    /// The member called `name`, if this is an object that has one and it is not null.
    [[nodiscard]] Json find(std::string_view name) const;

    /// Where the member's key, or else the value, begins.
    [[nodiscard]] Place place() const;
    /// The way to the value from the top of its own text, as in `nodes[3].name`.
    [[nodiscard]] std::string path() const;

    /// Records that the value has had an effect.
    void mark_used() const { node().used = true; }
    [[nodiscard]] bool used() const { return node().used; }

    /// Makes `children`, which may come from other texts of the document, the content of this list or object.
    void set_children(std::span<const Json> children) const;

  private:
    [[nodiscard]] JsonNode& node() const { return document_->nodes[index_]; }
    [[nodiscard]] std::string_view view(JsonNode::Token token, bool escaped) const {
        const JsonText& source = document_->texts[node().text];
        return escaped ? source.unescaped[token.size] : std::string_view(&source.content[token.offset], token.size);
    }

    Document* document_ = nullptr;
    std::uint32_t index_ = JsonNode::none;
};

class Json::Iterator {
  public:
    explicit Iterator(Json value = {}) : value_(value) {}

    Json operator*() const { return value_; }
    Iterator& operator++() {
        value_.index_ = value_.node().next;
        return *this;
    }
    bool operator==(const Iterator& other) const { return value_.index_ == other.value_.index_; }

  private:
    Json value_;
};

inline Json::Iterator Json::begin() const { return *this ? Iterator({*document_, node().first_child}) : Iterator(); }
inline Json::Iterator Json::end() const { return Iterator(); }

struct Member {
    std::string_view key;
    Json value;
};

/// Appends the members of `object` in an order that depends on their keys alone, with equal keys side by side.
void append_sorted_members(Json object, std::vector<Member>& members);

/// Turns places into `file:line:column`, with columns counted in characters. Places in rising order cost one pass.
class Locator {
  public:
    explicit Locator(const Document& document) : document_(document) {}

    /// For a flag, just its name.
    std::string operator()(Place place);

  private:
    const Document& document_;
    Place reached_;
    std::uint32_t line_ = 1;
    std::uint32_t column_ = 1;
};

}  // namespace herald
