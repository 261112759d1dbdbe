#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "herald/support/source.h"

namespace herald::purify::qasm {

/// A place in a file, counted from 1.
struct Position {
    unsigned line = 1;
    unsigned column = 1;  ///< In characters.
};

/// A word, number, quoted string or symbol of a file, or its end.
struct Token {
    enum class Kind : std::uint8_t { word, number, string, symbol, end };

    Kind kind = Kind::end;
    std::string_view text;  ///< As written, so a string has its quotes. It lives as long as the lexer.
    Position position;
};

/// `word` with its ASCII letters in lower case.
std::string folded(std::string_view word);

/// Splits an OpenQASM 2 file into tokens, and skips its comments. Any method that meets something it cannot accept
/// throws `InputError` with the file, line and column.
class Lexer {
  public:
    explicit Lexer(const Source& source);
    Lexer(const Lexer&) = delete;
    Lexer& operator=(const Lexer&) = delete;

    /// Returns the next token without taking it.
    [[nodiscard]] const Token& peek() const { return next_; }
    /// Returns the next token, and moves past it.
    Token take();

    /// Takes the next token if it reads `text`, and says whether it did.
    bool accept(std::string_view text);
    /// Takes the next token, and fails unless it reads `text`.
    void expect(std::string_view text);
    /// Takes a comma, if one is next, and says whether the list goes on after it.
    bool list_continues();
    /// Takes a word that the language does not reserve. `what` describes it in an error, as in "a register".
    Token name(std::string_view what);
    /// Takes a whole number, which may be written as `6.0`. One that is too large gives the largest that fits.
    std::uint64_t whole_number();

    /// Throws `InputError` with this position and cause.
    [[noreturn]] void fail(Position position, std::string_view cause) const;
    /// Fails at the next token, which is not `wanted`.
    [[noreturn]] void fail_to_find(std::string_view wanted) const;

  private:
    /// Fails if the file has too many tokens, before anything is built from them.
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
