#include "herald/models/purification/qasm/lexer.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <limits>
#include <utility>

#include <fmt/core.h>

#include "herald/models/scenario/diagnostics.h"
#include "herald/models/scenario/unicode.h"

namespace herald::purify::qasm {
namespace {

constexpr std::size_t max_file_mebibytes = 16;

constexpr auto reserved_words = std::to_array<std::string_view>(
    {"OPENQASM", "include", "qreg", "creg", "gate", "opaque", "barrier", "measure", "reset", "if", "pi"});

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_'; }
bool ends_line(char32_t code) { return code == '\n' || code == '\r' || code == 0x2028 || code == 0x2029; }

/// With the no-break and zero-width spaces that come with text from web pages, and the mark of a file joined on.
bool is_blank(char32_t code) {
    return code == ' ' || code == '\t' || code == '\f' || code == '\v' || code == 0xA0 || code == 0x200B ||
           code == 0xFEFF || ends_line(code);
}

/// Where the digits that start at `from` end.
std::size_t past_digits(std::string_view text, std::size_t from) {
    while (from < text.size() && is_digit(text[from])) ++from;
    return from;
}

/// The length of the number that `text` begins with, or zero.
std::size_t number_length(std::string_view text) {
    std::size_t end = past_digits(text, 0);
    if (text.substr(end).starts_with('.')) end = past_digits(text, end + 1);
    if (end == 0 || text.substr(0, end) == ".") return 0;
    if (end + 1 >= text.size() || (text[end] != 'e' && text[end] != 'E')) return end;
    const std::size_t exponent = end + (text[end + 1] == '+' || text[end + 1] == '-' ? 2 : 1);
    const std::size_t past_exponent = past_digits(text, exponent);
    return past_exponent > exponent ? past_exponent : end;
}

}  // namespace

Lexer::Lexer(const Source& source) : file_(printable(source.name)) {
    if (source.bytes.size() > max_file_mebibytes << 20U) {
        throw InputError(
            fmt::format("{}: is larger than the limit of {} MiB for a circuit", file_, max_file_mebibytes));
    }
    text_ = to_utf8(source.bytes, 0);
    rest_ = text_;
    next_ = scan();
}

Token Lexer::take() {
    after_last_ = position_;
    return std::exchange(next_, scan());
}

bool Lexer::accept(std::string_view text) {
    if (next_.text != text) return false;
    take();
    return true;
}

void Lexer::expect(std::string_view text) {
    if (accept(text)) return;
    if (text == ";" && next_.position.line > after_last_.line)
        fail(after_last_, R"(expected ";" at the end of the line)");
    fail_to_find(in_quotes(text));
}

Token Lexer::name(std::string_view what) {
    if (next_.kind != Token::Kind::word || std::ranges::count(reserved_words, next_.text) > 0) fail_to_find(what);
    return take();
}

std::uint64_t Lexer::whole_number() {
    if (next_.kind != Token::Kind::number || !std::ranges::all_of(next_.text, is_digit)) fail_to_find("a whole number");
    const std::string_view digits = take().text;
    std::uint64_t value = std::numeric_limits<std::uint64_t>::max();
    std::from_chars(digits.data(), digits.data() + digits.size(), value);
    return value;
}

void Lexer::fail(Position position, std::string_view cause) const {
    throw InputError(fmt::format("{}:{}:{}: {}", file_, position.line, position.column, cause));
}

void Lexer::fail_to_find(std::string_view wanted) const {
    const std::string found = next_.kind == Token::Kind::end      ? "the end of the file"
                              : next_.kind == Token::Kind::string ? excerpt(next_.text)
                                                                  : in_quotes(next_.text);
    fail(next_.position, fmt::format("expected {}, but found {}", wanted, found));
}

void Lexer::advance(std::size_t bytes) {
    for (const std::size_t left = rest_.size() - bytes; rest_.size() > left;) {
        const CodePoint point = first_code_point(rest_);
        const bool new_line = ends_line(point.code) && !rest_.starts_with("\r\n");
        position_ = new_line ? Position{position_.line + 1, 1} : Position{position_.line, position_.column + 1};
        rest_.remove_prefix(point.size);
    }
}

void Lexer::skip_blanks_and_comments() {
    for (bool in_comment = false; !rest_.empty();) {
        const CodePoint point = first_code_point(rest_);
        in_comment = (in_comment || rest_.starts_with("//")) && !ends_line(point.code);
        if (!in_comment && !is_blank(point.code)) return;
        advance(point.size);
    }
}

Token Lexer::scan() {
    skip_blanks_and_comments();
    const auto token = [&](Token::Kind kind, std::size_t bytes) {
        const Token result{kind, rest_.substr(0, bytes), position_};
        advance(bytes);
        return result;
    };
    if (rest_.empty()) return token(Token::Kind::end, 0);
    if (is_letter(rest_.front())) {
        const auto* end = std::ranges::find_if(rest_, [](char c) { return !is_letter(c) && !is_digit(c); });
        return token(Token::Kind::word, end - rest_.begin());
    }
    if (const std::size_t length = number_length(rest_); length > 0) return token(Token::Kind::number, length);
    if (rest_.front() == '"' || rest_.front() == '\'') {
        const std::size_t close = rest_.find(rest_.front(), 1);
        if (close >= rest_.find_first_of("\r\n")) fail(position_, "this quotation mark is not closed");
        return token(Token::Kind::string, close + 1);
    }
    if (rest_.starts_with("/*") || rest_.starts_with('#'))
        fail(position_, R"(a comment in OpenQASM 2 begins with "//")");
    if (rest_.starts_with("->") || rest_.starts_with("**")) return token(Token::Kind::symbol, 2);

    const CodePoint point = first_code_point(rest_);
    if (point.code > ' ' && point.code < 0x7F) return token(Token::Kind::symbol, 1);
    const std::string shown = in_quotes(rest_.substr(0, point.size));
    if (!point.valid) fail(position_, fmt::format("the byte {} is not UTF-8, and may stand only in a comment", shown));
    fail(position_, fmt::format("the character {} (U+{:04X}) may stand only in a comment", shown,
                                static_cast<unsigned>(point.code)));
}

}  // namespace herald::purify::qasm
