#include "herald/support/json/parse_json.h"

#include <algorithm>
#include <limits>
#include <utility>

#include <fmt/core.h>

#include "herald/support/diagnostics.h"
#include "herald/support/json/json_lexer.h"
#include "herald/support/quantity.h"
#include "herald/support/source.h"
#include "herald/support/unicode.h"
#include "herald/support/wording.h"

namespace herald {
namespace {

/// The numbers of values and of objects in a text. They are upper bounds, since the commas and brackets inside strings
/// and comments count too.
struct ValueCounts {
    std::size_t values = 1;
    std::size_t objects = 0;

    explicit ValueCounts(std::string_view text) {
        // The compiler makes vector code of blocks of a fixed size whose counts fit in a byte.
        constexpr std::size_t block = 240;
        std::size_t at = 0;
        for (; at + block <= text.size(); at += block) add(text.data() + at, block);
        add(text.data() + at, text.size() - at);
    }

  private:
    [[gnu::always_inline]] void add(const char* bytes, std::size_t size) {
        std::uint8_t commas = 0;
        std::uint8_t braces = 0;
        std::uint8_t brackets = 0;
        for (std::size_t i = 0; i < size; ++i) {
            commas = static_cast<std::uint8_t>(commas + (bytes[i] == ',' ? 1 : 0));
            braces = static_cast<std::uint8_t>(braces + (bytes[i] == '{' ? 1 : 0));
            brackets = static_cast<std::uint8_t>(brackets + (bytes[i] == '[' ? 1 : 0));
        }
        values += commas + braces + brackets;
        objects += braces;
    }
};

/// Makes the nodes of the document's last text. JSON libraries keep neither the places of values nor the spelling of
/// numbers together with comments, and would hold a second copy of a large file.
class JsonParser {
  public:
    explicit JsonParser(Document& document)
        : document_(document),
          nodes_(document.nodes),
          content_(document.texts.back().content),
          text_(static_cast<std::uint16_t>(document.texts.size() - 1)),
          lexer_(content_) {}

    Json run(const ExpectedJson& expected) {
        const char first = lexer_.peek();
        if (lexer_.at_end()) throw SyntaxError(0, fmt::format("is empty; {}", expected.description));
        if (first != '{' && first != '[') {
            const bool object = expected.top == JsonKind::object;
            fail(fmt::format("is not a JSON {}: it must begin with '{}', not with {}", object ? "object" : "list",
                             object ? '{' : '[', lexer_.rest_of_line()));
        }
        make_room();
        const std::uint32_t top = add_node(JsonNode::none);
        read_container(top, first, 1);
        lexer_.peek();
        if (!lexer_.at_end()) fail("text follows the last closing bracket: " + lexer_.rest_of_line());
        return {document_, top};
    }

  private:
    void make_room() {
        const ValueCounts counts(content_);
        const std::size_t values = nodes_.size() + counts.values;
        if (values > max_json_values) {
            fail(fmt::format("{} more values than the limit of {}",
                             nodes_.empty() ? "there are" : "the files together hold", grouped(max_json_values)));
        }
        if (counts.objects >= max_json_objects) {
            fail("there are more nodes and other objects than the limit of " + grouped(max_json_objects - 1));
        }
        // Room to spare, so that a workload after a huge topology does not copy all the nodes.
        if (values > nodes_.capacity()) reserve_huge(nodes_, values + values / 8);
    }

    std::uint32_t add_node(std::uint32_t parent) {
        JsonNode& node = nodes_.emplace_back();
        node.parent = parent;
        node.text = text_;
        return static_cast<std::uint32_t>(nodes_.size() - 1);
    }

    /// At the opening bracket.
    void read_container(std::uint32_t index, char opening, std::size_t depth) {
        if (depth > max_json_depth) fail(fmt::format("nesting is deeper than the limit of {}", max_json_depth));
        const bool is_object = opening == '{';
        const char closing = is_object ? '}' : ']';
        nodes_[index].kind = is_object ? JsonKind::object : JsonKind::list;
        nodes_[index].value = {lexer_.offset(), 0};
        lexer_.take_byte();

        std::uint32_t previous = JsonNode::none;
        for (char next = lexer_.peek(); next != closing; next = lexer_.peek()) {
            const std::uint32_t child = add_node(index);
            (previous == JsonNode::none ? nodes_[index].first_child : nodes_[previous].next) = child;
            previous = child;
            ++nodes_[index].value.size;
            if (is_object) next = read_key(nodes_[child], next);
            read_value(child, next, depth);
            next = lexer_.peek();
            if (next == closing) break;
            if (next != ',') fail_inside(index);
            lexer_.take_byte();
        }
        lexer_.take_byte();
        if (is_object) find_repeated_keys(index);
    }

    /// Takes the colon too, and returns the first byte of the value.
    char read_key(JsonNode& member, char first) {
        if (first != '"') fail_inside(member.parent);
        member.key_offset = lexer_.offset();
        member.key = take_key();
        if (lexer_.peek() != ':') fail_inside(member.parent);
        lexer_.take_byte();
        return lexer_.peek();
    }

    /// The objects of a long list are alike, so the key is mostly the one that followed the last key before.
    std::uint32_t take_key() {
        std::vector<JsonKey>& keys = document_.keys;
        const std::uint32_t guess = last_key_ == JsonNode::none ? last_key_ : keys[last_key_].follower;
        if (guess != JsonNode::none && lexer_.take_string_spelled(keys[guess].text)) return last_key_ = guess;

        const auto [spelling, escaped] = lexer_.take_string();
        const std::uint32_t key = document_.key_number(escaped ? document_.keep(lexer_.unescape(spelling)) : spelling);
        if (last_key_ != JsonNode::none && !escaped) keys[last_key_].follower = key;
        return last_key_ = key;
    }

    void find_repeated_keys(std::uint32_t object) {
        for (std::uint32_t child = nodes_[object].first_child; child != JsonNode::none; child = nodes_[child].next) {
            if (std::exchange(document_.keys[nodes_[child].key].last_object, object) != object) continue;
            document_.repeated_keys.push_back(child);
        }
    }

    void read_value(std::uint32_t index, char first, std::size_t depth) {
        if (first == '{' || first == '[') return read_container(index, first, depth + 1);
        JsonNode& node = nodes_[index];
        node.value.offset = lexer_.offset();
        if (first == '"') return read_string(node);
        if (first == '\'') fail_inside(node.parent);
        const auto [word, plain_number] = lexer_.take_word();
        node.value.size = static_cast<std::uint32_t>(word.size());
        node.kind = plain_number ? JsonKind::number : kind_of(word, node);
    }

    void read_string(JsonNode& node) {
        const auto [spelling, escaped] = lexer_.take_string();
        node.kind = JsonKind::string;
        ++node.value.offset;
        node.value.size = static_cast<std::uint32_t>(spelling.size());
        if (!escaped) return;
        node.escaped = true;
        node.value.size = static_cast<std::uint32_t>(document_.kept.size());
        document_.keep(lexer_.unescape(spelling));
    }

    JsonKind kind_of(std::string_view word, const JsonNode& node) {
        if (word == "true" || word == "false") return JsonKind::boolean;
        if (word == "null") return JsonKind::null;
        if (word == "NaN" || parse_decimal(word)) return JsonKind::number;
        if (word.empty() && (lexer_.at_end() || wants_quotes(lexer_.peek()))) fail_inside(node.parent);
        throw SyntaxError(node.value.offset,
                          "not valid JSON: expected a number, text in double quotes, true, false, null, a list or an "
                          "object, found " +
                              (word.empty() ? lexer_.rest_of_line() : excerpt(word)));
    }

    static bool wants_quotes(char byte) { return byte == '\'' || byte < ' ' || byte > '~'; }

    [[noreturn]] void fail(const std::string& cause) const { throw SyntaxError(lexer_.offset(), cause); }

    /// The next token cannot stand where it does in the open list or object.
    [[noreturn]] void fail_inside(std::uint32_t container) {
        const char found = lexer_.peek();
        if (lexer_.at_end()) {
            throw SyntaxError(nodes_[container].value.offset, "this bracket is never closed; is the file cut short?");
        }
        const bool is_object = nodes_[container].kind == JsonKind::object;
        if (found == (is_object ? ']' : '}')) {
            fail(fmt::format("not valid JSON: expected '{}', found '{}'", is_object ? '}' : ']', found));
        }
        fail((wants_quotes(found)
                  ? "not valid JSON: text needs straight double quotes around it: "
                  : "not valid JSON: a comma, a colon or the quotes of a key are missing or misplaced at ") +
             lexer_.rest_of_line());
    }

    Document& document_;
    std::vector<JsonNode>& nodes_;
    std::string_view content_;
    std::uint16_t text_;
    JsonLexer lexer_;
    std::uint32_t last_key_ = JsonNode::none;
};

Json parse_text(Document& document, JsonText text, const ExpectedJson& expected) {
    if (document.texts.size() > std::numeric_limits<decltype(JsonNode::text)>::max()) {
        throw InputError(printable(text.name) + ": there are too many files and flags");
    }
    document.texts.push_back(std::move(text));
    try {
        return JsonParser(document).run(expected);
    } catch (const SyntaxError& error) {
        const Place place{static_cast<std::uint32_t>(document.texts.size() - 1),
                          static_cast<std::uint32_t>(error.offset)};
        throw InputError(Locator(document)(place) + ": " + error.what());
    }
}

/// UTF-8 is read where it lies. Any other encoding has a zero among its first two bytes, or a mark.
std::string_view utf8_of(std::string_view bytes, Document& document) {
    const auto is_zero_or_mark = [](unsigned char byte) { return byte == 0 || byte >= 0xFE; };
    if (std::ranges::any_of(bytes.substr(0, 2), is_zero_or_mark)) return document.keep(to_utf8(bytes));
    constexpr std::string_view mark = "\xEF\xBB\xBF";
    while (bytes.starts_with(mark)) bytes.remove_prefix(mark.size());
    return bytes;
}

}  // namespace

Json parse_json(Document& document, const Source& file, const ExpectedJson& expected) {
    if (file.bytes.size() > max_source_bytes) {
        throw InputError(printable(file.name) + ": is larger than the limit of 1 GiB");
    }
    return parse_text(document, {file.name, true, utf8_of(file.bytes, document)}, expected);
}

Json parse_json_flag(Document& document, std::string flag, std::string text) {
    return parse_text(document, {std::move(flag), false, document.keep(std::move(text))},
                      {JsonKind::list, "a value is needed"});
}

void report_repeated_keys(Document& document, Findings& findings) {
    for (const std::uint32_t index : std::exchange(document.repeated_keys, {})) {
        const Json member(document, index);
        findings.errors.add(member, "the key " + in_quotes(member.key()) + " is repeated; keep only one");
    }
}

}  // namespace herald
