#include "herald/models/scenario/strict_json.h"

#include <algorithm>
#include <array>
#include <string_view>
#include <vector>

#include "herald/models/scenario/diagnostics.h"
#include "herald/models/scenario/unicode.h"

namespace herald {
namespace {

/// No-break and zero-width spaces come with pasted text, and NUL and Ctrl-Z at the end of files from old tools.
bool is_unusual_blank(char32_t code) {
    constexpr std::u32string_view codes = U"\v\f\x1A\u00A0\u200B\u202F\u3000\uFEFF";
    return code == 0 || codes.find(code) != std::u32string_view::npos;
}

constexpr bool is_blank(char c) { return c == ' ' || c == '\n' || c == '\r' || c == '\t'; }
constexpr bool is_printable_ascii(char c) { return c >= ' ' && c <= '~'; }

using ByteSet = std::array<bool, 256>;

template <class Predicate>
constexpr ByteSet bytes_where(Predicate predicate) {
    ByteSet set{};
    for (std::size_t byte = 0; byte < set.size(); ++byte) set[byte] = predicate(static_cast<char>(byte));
    return set;
}

constexpr ByteSet blanks = bytes_where(is_blank);
constexpr ByteSet plain_in_string = bytes_where([](char c) { return is_printable_ascii(c) && c != '"' && c != '\\'; });
constexpr ByteSet number_bytes = bytes_where([](char c) { return (c >= '0' && c <= '9') || c == '.'; });

class Scanner {
  public:
    explicit Scanner(std::string& text) : text_(text) {}

    std::size_t run() {
        if (!skip_to_token()) throw SyntaxError(0, "is empty; a scenario is a JSON object, as in {\"nodes\": [...]}");
        if (text_[at_] != '{' && text_[at_] != '[') {
            throw SyntaxError(at_, "is not a JSON object: it must begin with '{', not with " + rest_of_line());
        }
        do {
            take_token();
        } while (!open_.empty() && skip_to_token());

        if (!open_.empty()) throw SyntaxError(open_.back(), "this bracket is never closed; is the file cut short?");
        if (skip_to_token()) throw SyntaxError(at_, "text follows the last closing bracket: " + rest_of_line());
        return values_;
    }

  private:
    [[nodiscard]] std::string_view rest() const { return std::string_view(text_).substr(at_); }
    [[nodiscard]] std::string rest_of_line() const { return excerpt(rest().substr(0, rest().find_first_of("\r\n"))); }

    void skip_while(const ByteSet& set) {
        const char* byte = &text_[at_];
        while (set[static_cast<unsigned char>(*byte)]) ++byte;
        at_ = byte - text_.data();
    }

    /// Returns false at the end of the text.
    bool skip_to_token() {
        skip_while(blanks);
        const char c = text_[at_];
        return (is_printable_ascii(c) && c != '/' && c != '#') || erase_to_token();
    }

    /// The rare part of `skip_to_token`.
    bool erase_to_token() {
        while (at_ < text_.size()) {
            const std::size_t size = size_of_comment_or_blank();
            if (size == 0) return true;
            for (const std::size_t end = at_ + size; at_ < end; ++at_) {
                if (!is_blank(text_[at_])) text_[at_] = ' ';
            }
            skip_while(blanks);
        }
        return false;
    }

    [[nodiscard]] std::size_t size_of_comment_or_blank() const {
        if (rest().starts_with("//") || rest().starts_with('#')) {
            return std::min(rest().find_first_of("\r\n"), rest().size());
        }
        if (rest().starts_with("/*")) {
            const std::size_t end = rest().find("*/", 2);
            if (end == std::string_view::npos) throw SyntaxError(at_, "this comment is never closed");
            return end + 2;
        }
        const CodePoint point = first_code_point(rest());
        return point.valid && is_unusual_blank(point.code) ? point.size : 0;
    }

    void take_token() {
        const std::size_t start = at_;
        const char c = text_[at_];
        if (c == '"') {
            take_string();
        } else if (c == '{' || c == '[') {
            if (open_.size() == max_json_depth) throw SyntaxError(at_, "nesting is deeper than the limit of 64");
            open_.push_back(at_);
            count_value();
        } else if (c == '}' || c == ']') {
            close(c);
        } else if (c == ',') {
            count_value();
        } else if (c == '\'' || !is_printable_ascii(c)) {
            throw SyntaxError(at_, "not valid JSON: text needs straight double quotes around it: " + rest_of_line());
        }
        previous_token_ = start;
        ++at_;
        if (number_bytes[static_cast<unsigned char>(c)]) skip_while(number_bytes);
    }

    void count_value() {
        if (++values_ > max_json_values) throw SyntaxError(at_, "there are more values than the limit of 50,000,000");
    }

    void close(char bracket) {
        const char wanted = text_[open_.back()] == '{' ? '}' : ']';
        if (bracket != wanted) {
            throw SyntaxError(at_, std::string("not valid JSON: expected '") + wanted + "', found '" + bracket + '\'');
        }
        open_.pop_back();
        if (text_[previous_token_] == ',') text_[previous_token_] = ' ';
    }

    /// Stops on the closing quote.
    void take_string() {
        const std::size_t start = at_++;
        while (true) {
            skip_while(plain_in_string);
            const char c = text_[at_];
            if (c == '"') return;
            if (at_ == text_.size() || c == '\n' || c == '\r') {
                throw SyntaxError(start, "not valid JSON: this quote is not closed on its line");
            }
            const CodePoint point = first_code_point(rest());
            if (!point.valid) throw SyntaxError(at_, "this character is not valid Unicode; save the file as UTF-8");
            if (point.code < ' ') throw SyntaxError(at_, "not valid JSON: a tab or control character inside quotes");
            at_ += point.size;
            if (c == '\\' && is_printable_ascii(text_[at_])) ++at_;
        }
    }

    std::string& text_;  ///< The loops rely on the NUL that follows its last character.
    std::size_t at_ = 0;
    std::size_t previous_token_ = 0;
    std::size_t values_ = 1;
    std::vector<std::size_t> open_;
};

}  // namespace

std::size_t make_strict_json(std::string& text) { return Scanner(text).run(); }

}  // namespace herald
