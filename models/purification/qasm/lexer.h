#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "herald/models/scenario/source.h"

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
    /// A word that the language does not reserve. `what` says what it should name, as in "a register".
    Token name(std::string_view what);
    /// A whole number, or the largest that fits if it is larger.
    std::uint64_t whole_number();

    [[noreturn]] void fail(Position position, std::string_view cause) const;
    /// Fails at the next token, which is not `wanted`.
    [[noreturn]] void fail_to_find(std::string_view wanted) const;

  private:
    void advance(std::size_t bytes);
    void skip_blanks_and_comments();
    Token scan();

    std::string file_;
    std::string text_;
    std::string_view rest_;
    Position position_;    ///< Of `rest_`.
    Position after_last_;  ///< Just past the token that was last taken.
    Token next_;
};

}  // namespace herald::purify::qasm
