#include "herald/models/purification/qasm/lexer.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <limits>
#include <utility>

#include <fmt/core.h>

#include "herald/support/diagnostics.h"
#include "herald/support/unicode.h"
#include "herald/support/wording.h"

namespace herald::purify::qasm {
namespace {

constexpr std::size_t max_file_mebibytes = 16;
/// What the reader holds, and the time that it takes, grow with these.
constexpr std::size_t max_tokens = 3'000'000;

constexpr std::string_view minus_sign = "\u2212";

constexpr auto reserved_words = std::to_array<std::string_view>(
    {"OPENQASM", "include", "qreg", "creg", "gate", "opaque", "barrier", "measure", "reset", "if", "pi"});

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool ends_line(char32_t code) { return code == '\n' || code == '\r' || code == 0x2028 || code == 0x2029; }

/// With the spaces that come with text from web pages, and the mark of a file joined on.
bool is_blank(char32_t code) {
    return code == ' ' || code == '\t' || code == '\f' || code == '\v' || code == 0xA0 ||
           (code >= 0x2000 && code <= 0x200B) || code == 0x202F || code == 0x3000 || code == 0xFEFF || ends_line(code);
}

/// Letters of any script, with subscripts and joiners. The blocks of punctuation and signs are left out, so that a
/// pasted × or a full-width comma is reported as such.
bool is_letter(char32_t code) {
    const auto within = [code](char32_t first, char32_t last) { return code >= first && code <= last; };
    if (code < 0xC0) return within('a', 'z') || within('A', 'Z') || code == '_' || code == 0xB5;
    if (within(0x2000, 0x2BFF)) return within(0x200C, 0x200D) || within(0x2080, 0x209C) || within(0x2100, 0x214F);
    return code != 0xD7 && code != 0xF7 && code != 0x61C && !within(0x3000, 0x3004) && !within(0xFE00, 0xFE6F) &&
           !within(0xFEFF, 0xFF20);
}

/// The length of the word that `text` begins with, or zero.
std::size_t word_length(std::string_view text) {
    std::size_t end = 0;
    while (end < text.size()) {
        const CodePoint point = first_code_point(text.substr(end));
        if (!is_letter(point.code) && (end == 0 || !is_digit(text[end]))) break;
        end += point.size;
    }
    return end;
}

/// With the curly ones that a word processor puts in.
bool is_quotation_mark(char32_t code) { return code == '"' || code == '\'' || (code >= 0x2018 && code <= 0x201E); }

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

std::string folded(std::string_view word) {
    std::string lower(word);
    for (char& c : lower) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
    return lower;
}

Lexer::Lexer(const Source& source) : file_(printable(source.name)) {
    if (source.bytes.size() > max_file_mebibytes << 20U) {
        throw InputError(
            fmt::format("{}: is larger than the limit of {} MiB for a circuit", file_, max_file_mebibytes));
    }
    text_ = to_utf8(source.bytes);
    if (text_.size() > max_tokens) count_tokens();
    rest_ = text_;
    position_ = {};
    next_ = scan();
}

void Lexer::count_tokens() {
    rest_ = text_;
    for (std::size_t tokens = 1; scan().kind != Token::Kind::end; ++tokens) {
        if (tokens <= max_tokens) continue;
        fail(position_, fmt::format("the file has more than {} words, numbers and signs", grouped(max_tokens)));
    }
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

bool Lexer::list_continues() { return accept(",") && next_.text != ")" && next_.text != ";" && next_.text != "{"; }

Token Lexer::name(std::string_view what) {
    if (next_.kind != Token::Kind::word || std::ranges::count(reserved_words, next_.text) > 0) fail_to_find(what);
    return take();
}

std::uint64_t Lexer::whole_number() {
    if (next_.kind != Token::Kind::number) fail_to_find("a whole number");
    double value = std::numeric_limits<double>::infinity();
    std::from_chars(next_.text.data(), next_.text.data() + next_.text.size(), value);
    if (value != std::floor(value)) fail_to_find("a whole number");
    take();
    return value < 0x1p64 ? static_cast<std::uint64_t>(value) : std::numeric_limits<std::uint64_t>::max();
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
        if (!in_comment && rest_.starts_with("/*")) {
            const std::size_t close = rest_.find("*/", 2);
            if (close == std::string_view::npos) fail(position_, "this comment is not closed");
            advance(close + 2);
            continue;
        }
        // Some dialects put noise and definitions in such lines, which must not be passed over.
        if (!in_comment && (rest_.starts_with("#pragma") || rest_.starts_with("#include"))) {
            fail(position_, R"("#pragma" and "#include" are not OpenQASM 2; if this is a comment, begin it with "//")");
        }
        const CodePoint point = first_code_point(rest_);
        in_comment = (in_comment || rest_.starts_with("//") || point.code == '#') && !ends_line(point.code);
        if (!in_comment && !is_blank(point.code)) return;
        advance(point.size);
    }
}

std::size_t Lexer::string_length() const {
    for (std::size_t end = first_code_point(rest_).size; end < rest_.size();) {
        const CodePoint point = first_code_point(rest_.substr(end));
        if (ends_line(point.code)) break;
        end += point.size;
        if (is_quotation_mark(point.code)) return end;
    }
    fail(position_, "this quotation mark is not closed");
}

Token Lexer::scan() {
    skip_blanks_and_comments();
    const auto token = [&](Token::Kind kind, std::size_t bytes) {
        const Token result{kind, rest_.substr(0, bytes), position_};
        advance(bytes);
        return result;
    };
    if (rest_.empty()) return token(Token::Kind::end, 0);
    if (const std::size_t length = word_length(rest_); length > 0) return token(Token::Kind::word, length);
    if (const std::size_t length = number_length(rest_); length > 0) return token(Token::Kind::number, length);
    if (rest_.starts_with("->") || rest_.starts_with("**")) return token(Token::Kind::symbol, 2);
    if (rest_.starts_with(minus_sign)) return {Token::Kind::symbol, "-", token({}, minus_sign.size()).position};

    const CodePoint point = first_code_point(rest_);
    if (is_quotation_mark(point.code)) return token(Token::Kind::string, string_length());
    if (point.code > ' ' && point.code < 0x7F) return token(Token::Kind::symbol, 1);
    const std::string shown = in_quotes(rest_.substr(0, point.size));
    if (!point.valid) fail(position_, fmt::format("the byte {} is not UTF-8, and may stand only in a comment", shown));
    fail(position_, fmt::format("the character {} (U+{:04X}) may stand only in a comment", shown,
                                static_cast<unsigned>(point.code)));
}

}  // namespace herald::purify::qasm
