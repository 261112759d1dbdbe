#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "herald/support/source.h"

namespace herald::purify::qasm {

struct Position {
    unsigned line = 1;
    unsigned column = 1;  ///< In characters.
};

struct Token {
    enum class Kind : std::uint8_t { word, number, string, symbol, end };

    Kind kind = Kind::end;
    std::string_view text;  ///< As written, so a string has its quotes. It lives as long as the lexer.
    Position position;
};

/// `word` with its ASCII letters in lower case.
std::string folded(std::string_view word);

/// The tokens of an OpenQASM 2 file, without its comments. Whatever cannot go on throws `InputError`.
class Lexer {
  public:
    explicit Lexer(const Source& source);
    Lexer(const Lexer&) = delete;
    Lexer& operator=(const Lexer&) = delete;

    [[nodiscard]] const Token& peek() const { return next_; }
    Token take();

    /// Takes the next token if it reads `text`.
    bool accept(std::string_view text);
    void expect(std::string_view text);
    /// Takes a comma, if one is next, and says whether the list goes on after it.
    bool list_continues();
    /// A word that the language does not reserve. `what` says what it should name, as in "a register".
    Token name(std::string_view what);
    /// A whole number, which may be written as `6.0`, or the largest that fits if it is larger.
    std::uint64_t whole_number();

    [[noreturn]] void fail(Position position, std::string_view cause) const;
    /// Fails at the next token, which is not `wanted`.
    [[noreturn]] void fail_to_find(std::string_view wanted) const;

  private:
    /// Fails if there are too many, before anything is built from them.
    void count_tokens();
    void advance(std::size_t bytes);
    void skip_blanks_and_comments();
    Token scan();
    [[nodiscard]] std::size_t string_length() const;

    std::string file_;
    std::string text_;
    std::string_view rest_;
    Position position_;    ///< Of `rest_`.
    Position after_last_;  ///< Just past the token that was last taken.
    Token next_;
};

}  // namespace herald::purify::qasm
