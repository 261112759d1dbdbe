#pragma once

#include <cstdint>
#include <cstring>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

namespace herald {

/// Returns `a == b`. It makes no call for texts of 4 to 16 bytes, of which a large file has millions.
[[gnu::always_inline]] inline bool same_text(std::string_view a, std::string_view b) {
    const std::size_t size = a.size();
    if (size != b.size()) return false;
    const auto same_ends = [&]<std::size_t Width>() {
        return std::memcmp(a.data(), b.data(), Width) == 0 &&
               std::memcmp(a.data() + size - Width, b.data() + size - Width, Width) == 0;
    };
    if (size < 4 || size > 16) return a == b;
    return size < 8 ? same_ends.operator()<4>() : same_ends.operator()<8>();
}

enum class JsonKind : std::uint8_t { null, boolean, number, string, list, object };

/// A byte of one of a document's texts.
struct Place {
    std::uint32_t text = 0;
    std::uint32_t offset = 0;

    bool operator==(const Place&) const = default;
};

/// One file or flag, decoded to UTF-8.
struct JsonText {
    std::string name;
    bool is_file = true;  ///< Lines and columns mean nothing in a flag.
    std::string_view content;
};

/// A value, and its key if it has one. It is small, since a full mesh of channels has millions.
struct JsonNode {
    static constexpr std::uint32_t none = UINT32_MAX;

    /// A piece of `JsonText::content`.
    struct Token {
        std::uint32_t offset = 0;
        std::uint32_t size =
            0;  ///< For an escaped string, its index in `Document::kept`; for a container, its children.
    };

    std::uint32_t key = none;  ///< An index in `Document::keys`.
    std::uint32_t key_offset = 0;
    Token value;
    std::uint32_t parent = none;  ///< In its own text, whatever is merged later. For a copy, its original.
    std::uint32_t first_child = none;
    std::uint32_t next = none;
    std::uint16_t text = 0;
    JsonKind kind = JsonKind::null;
    bool escaped : 1 = false;
    bool copied : 1 = false;
    bool used : 1 = false;
};

/// One of the different keys of a document, and what the parser remembers of it.
struct JsonKey {
    std::string_view text;
    std::uint32_t follower = JsonNode::none;     ///< The key that last came next.
    std::uint32_t last_object = JsonNode::none;  ///< That had this key.
};

/// The JSON of all the files and flags of a scenario. Numbers keep their spelling, and every value keeps its place.
struct Document {
    std::vector<JsonText> texts;
    std::vector<JsonNode> nodes;
    std::vector<JsonKey> keys;
    std::unordered_map<std::string_view, std::uint32_t> key_numbers;
    std::vector<std::uint32_t> repeated_keys;              ///< The members that are yet to be reported as such.
    std::vector<std::unique_ptr<const std::string>> kept;  ///< All text that does not lie in a caller's file.

    /// Stores `text`, and returns a view of it that lasts as long as the document.
    std::string_view keep(std::string text);
    /// Returns the index of `key` in `keys`, and adds it if it is new. Its characters must last as long as the
    /// document.
    std::uint32_t key_number(std::string_view key);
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
    bool operator==(const Json& other) const { return index_ == other.index_; }
    [[nodiscard]] bool is(JsonKind wanted) const { return *this && kind() == wanted; }

    /// Returns a string's content, or the spelling of another scalar. It must not be called on a list or an object.
    [[nodiscard, gnu::always_inline]] std::string_view text() const {
        const JsonNode::Token token = node().value;
        if (node().escaped) return *document_->kept[token.size];
        return {document_->texts[node().text].content.data() + token.offset, token.size};
    }
    /// Returns the key of an object's member, and an empty view for any other value.
    [[nodiscard]] std::string_view key() const {
        return node().key == JsonNode::none ? std::string_view() : document_->keys[node().key].text;
    }
    /// Returns a number that is equal for two members of a document exactly if their keys are.
    [[nodiscard]] std::uint32_t key_number() const { return node().key; }

    [[nodiscard]] Iterator begin() const;
    [[nodiscard]] Iterator end() const;
    [[nodiscard]] std::vector<Json> children() const;
    [[nodiscard]] std::size_t size() const;
    /// Returns the member called `name`. Returns nothing if this is not an object, or the member is absent or null.
    [[nodiscard]] Json find(std::string_view name) const;

    /// Returns where the member's key begins, or where the value does if it has no key.
    [[nodiscard]] Place place() const;
    /// Returns the path to the value from the top of its own text, as in `nodes[3].name`.
    [[nodiscard]] std::string path() const;

    /// Records that the value has had an effect. All the copies of one value share this mark.
    void mark_used() const { original().node().used = true; }
    [[nodiscard]] bool used() const { return original().node().used; }

    /// Makes `children`, which may come from other texts of the document, the content of this list or object.
    void set_children(std::span<const Json> children) const;
    /// Puts `child` after `previous`, or first if that is nothing. If it `replaces` what is there, it takes its key.
    void put_after(Json previous, Json child, bool replaces) const;

    /// Returns a deep copy, which is in no list or object yet. Copies have their original's place.
    [[nodiscard]] Json copy() const;
    /// Returns a copy under another key, which shares its children with the original.
    [[nodiscard]] Json renamed(std::uint32_t key) const;
    /// Returns a list or an object under another key, with this value's place, that holds only `child`.
    [[nodiscard]] Json renamed(std::uint32_t key, JsonKind kind, Json child) const;

  private:
    [[nodiscard]] JsonNode& node() const { return document_->nodes[index_]; }
    [[nodiscard]] Json original() const { return node().copied ? Json(*document_, node().parent) : *this; }

    Document* document_ = nullptr;
    std::uint32_t index_ = JsonNode::none;
};

class Json::Iterator {
  public:
    explicit Iterator(Json value = {}) : value_(value) {}

    Json operator*() const { return value_; }
    Iterator& operator++() {
        // Each step waits for the last, and in a long list the next nodes lie just ahead.
        const std::vector<JsonNode>& nodes = value_.document_->nodes;
        if (const std::size_t ahead = std::size_t{value_.index_} + 64; ahead < nodes.size())
            __builtin_prefetch(&nodes[ahead]);
        value_.index_ = value_.node().next;
        return *this;
    }
    bool operator==(const Iterator& other) const { return value_.index_ == other.value_.index_; }

  private:
    Json value_;
};

inline Json::Iterator Json::begin() const { return *this ? Iterator({*document_, node().first_child}) : Iterator(); }
inline Json::Iterator Json::end() const { return Iterator(); }

/// Turns places into `file:line:column`, with columns counted in characters. Places in rising order cost one pass.
class Locator {
  public:
    explicit Locator(const Document& document) : document_(document) {}

    /// Returns `file:line:column` for a place in a file, and only the flag's name for a place in a flag.
    std::string operator()(Place place);

  private:
    const Document& document_;
    Place reached_;
    std::uint32_t line_ = 1;
    std::uint32_t column_ = 1;
};

}  // namespace herald
