#include "herald/support/json/json_lexer.h"

#include <algorithm>
#include <charconv>
#include <optional>

#include "herald/support/diagnostics.h"
#include "herald/support/unicode.h"

namespace herald {
namespace {

/// No-break and zero-width spaces come with pasted text, and Ctrl-Z at the end of files from old tools.
constexpr std::u32string_view unusual_blanks = U"\v\f\x1A\u00A0\u200B\u202F\u3000\uFEFF";

/// Takes `\uXXXX` from the front of `text`.
std::optional<char32_t> take_code_unit(std::string_view& text) {
    constexpr std::size_t size = 6;
    if (text.size() < size || !text.starts_with("\\u")) return std::nullopt;
    std::uint32_t unit = 0;
    if (std::from_chars(text.data() + 2, text.data() + size, unit, 16).ptr != text.data() + size) return std::nullopt;
    text.remove_prefix(size);
    return unit;
}

/// Takes the escape that `text` begins with.
std::optional<char32_t> take_escape(std::string_view& text) {
    constexpr std::string_view letters = "\"\\/bfnrt";
    constexpr std::string_view meanings = "\"\\/\b\f\n\r\t";
    if (const std::size_t index = letters.find(text[1]); index != std::string_view::npos) {
        text.remove_prefix(2);
        return meanings[index];
    }
    const std::optional<char32_t> high = take_code_unit(text);
    if (!high || is_character(*high)) return high;
    const char32_t low = take_code_unit(text).value_or(0);
    if (*high >= 0xDC00 || low < 0xDC00 || low >= 0xE000) return std::nullopt;
    return 0x10000 + ((*high - 0xD800) << 10U) + (low - 0xDC00);
}

}  // namespace

constinit const std::array<std::uint8_t, 256> JsonLexer::classes = [] {
    std::array<std::uint8_t, 256> table{};
    for (char c = ' '; c <= '~'; ++c) {
        const auto unless = [c](std::string_view others, Class mark) {
            return others.find(c) == std::string_view::npos ? mark : 0;
        };
        table[c] = static_cast<std::uint8_t>(unless(" /#", begins_token) | unless("\"\\", plain_in_string) |
                                             unless(" /#\"{}[]:,", in_word) | (c >= '0' && c <= '9' ? digit : 0));
    }
    for (const char c : {' ', '\t', '\r', '\n'}) table[c] |= blank;
    return table;
}();

std::string JsonLexer::rest_of_line() const {
    constexpr std::size_t more_than_an_excerpt = 400;
    const std::string_view next = rest().substr(0, more_than_an_excerpt);
    return excerpt(next.substr(0, next.find_first_of("\r\n")));
}

char JsonLexer::peek_past_comments() {
    while (!at_end()) {
        const std::size_t size = size_of_comment_or_blank();
        if (size == 0) break;
        at_ = past(at_ + size, blank);
    }
    return *at_;
}

std::size_t JsonLexer::size_of_comment_or_blank() const {
    if (rest().starts_with("//") || *at_ == '#') {
        return std::find_if(at_, end_, [](char c) { return c == '\n' || c == '\r'; }) - at_;
    }
    if (rest().starts_with("/*")) {
        const std::size_t end = rest().find("*/", 2);
        if (end == std::string_view::npos) throw SyntaxError(offset(), "this comment is never closed");
        return end + 2;
    }
    if (*at_ == '\0') return std::min(rest().find_first_not_of('\0'), rest().size());
    const CodePoint point = first_code_point(rest());
    return point.valid && unusual_blanks.find(point.code) != std::u32string_view::npos ? point.size : 0;
}

JsonLexer::String JsonLexer::take_unusual_string() {
    const std::size_t start = offset();
    const char* const first = ++at_;
    bool escaped = false;
    for (at_ = past(at_, plain_in_string); *at_ != '"'; at_ = past(at_, plain_in_string)) {
        const char c = *at_;
        if (at_end() || c == '\n' || c == '\r') {
            throw SyntaxError(start, "not valid JSON: this quote is not closed on its line");
        }
        const CodePoint point = first_code_point(rest());
        if (!point.valid) throw SyntaxError(offset(), "this character is not valid Unicode; save the file as UTF-8");
        if (point.code < ' ') throw SyntaxError(offset(), "not valid JSON: a tab or control character inside quotes");
        at_ += point.size;
        if (c != '\\') continue;
        escaped = true;
        if (*at_ == '"' || *at_ == '\\') ++at_;
    }
    const char* const last = at_++;
    return {{first, last}, escaped};
}

std::string JsonLexer::unescape(std::string_view spelling) const {
    const std::size_t quote = spelling.data() - 1 - begin_;
    std::string text;
    for (std::size_t plain = spelling.find('\\'); plain != std::string_view::npos; plain = spelling.find('\\')) {
        text += spelling.substr(0, plain);
        spelling.remove_prefix(plain);
        const std::optional<char32_t> code = take_escape(spelling);
        if (!code) throw SyntaxError(quote, "not valid JSON: a bad escape in this text; write a backslash as \\\\");
        append_utf8(text, *code);
    }
    text += spelling;
    return text;
}

}  // namespace herald
