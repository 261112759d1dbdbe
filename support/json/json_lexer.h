#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <cstring>
#include <stdexcept>
#include <string>
#include <string_view>

#include "herald/support/json/document.h"

namespace herald {

/// Why a text is not JSON, and the byte at which that shows.
struct SyntaxError : std::runtime_error {
    SyntaxError(std::size_t at, const std::string& cause) : std::runtime_error(cause), offset(at) {}

    std::size_t offset;
};

/// Steps through the tokens of JSON as people write it: with comments (`//`, `/* */` and `#`) and unusual blanks.
/// Throws `SyntaxError`.
class JsonLexer {
  public:
    /// A NUL must follow the last byte of `text`, as in a `std::string`.
    explicit JsonLexer(std::string_view text) : begin_(text.data()), at_(begin_), end_(begin_ + text.size()) {}

    [[nodiscard]] std::uint32_t offset() const { return static_cast<std::uint32_t>(at_ - begin_); }
    [[nodiscard]] bool at_end() const { return at_ == end_; }
    /// Returns the text from here to the end of the line, for an error message.
    [[nodiscard]] std::string rest_of_line() const;

    /// Moves to the next token and returns its first byte; NUL at the end.
    char peek() {
        while (true) {
            if (is(*at_, begins_token)) return *at_;
            if (!is(*at_, blank)) return peek_past_comments();
            ++at_;
            if (*at_ == ' ') skip_spaces();
        }
    }

    void take_byte() { ++at_; }

    /// Takes the string that starts here if exactly `content` stands between its quotes, and returns whether it did.
    /// The lexer must be at an opening quote.
    bool take_string_spelled(std::string_view content) {
        if (rest().size() < content.size() + 2 || at_[content.size() + 1] != '"') return false;
        if (!same_text({at_ + 1, content.size()}, content)) return false;
        at_ += content.size() + 2;
        return true;
    }

    struct String {
        std::string_view spelling;  ///< Between the quotes, in valid UTF-8.
        bool escaped = false;
    };
    /// Takes the string that starts here. The lexer must be at an opening quote.
    String take_string() {
        const char* const first = at_ + 1;
        const char* last = past(first, plain_in_string);
        if (*last != '"') return take_unusual_string();
        at_ = last + 1;
        return {{first, last}};
    }
    /// Returns a string's content with its escapes decoded. `spelling` must come from `take_string` on this text.
    [[nodiscard]] std::string unescape(std::string_view spelling) const;

    struct Word {
        std::string_view spelling;
        bool plain_number = false;  ///< Digits, perhaps with a point after some of them.
    };
    /// Takes all bytes up to the next blank, quote, comment or punctuation. The word may be empty.
    Word take_word() {
        const char* const first = at_;
        const char* number_end = past(first, digit);
        if (number_end != first && *number_end == '.') number_end = past(number_end + 1, digit);
        at_ = past(number_end, in_word);
        return {{first, at_}, at_ == number_end && at_ != first};
    }

  private:
    enum Class : std::uint8_t { blank = 1, begins_token = 2, plain_in_string = 4, in_word = 8, digit = 16 };
    static const std::array<std::uint8_t, 256> classes;

    static bool is(char byte, Class wanted) { return (classes[static_cast<unsigned char>(byte)] & wanted) != 0; }
    static const char* past(const char* byte, Class wanted) {
        while (is(*byte, wanted)) ++byte;
        return byte;
    }

    /// Skips eight spaces at a time, since half of an indented file is spaces.
    void skip_spaces() {
        static_assert(std::endian::native == std::endian::little);
        for (std::uint64_t others = 0; others == 0 && end_ - at_ >= 8; at_ += std::countr_zero(others) / 8) {
            std::memcpy(&others, at_, sizeof others);
            others ^= 0x2020'2020'2020'2020U;
        }
    }

    [[nodiscard]] std::string_view rest() const { return {at_, end_}; }
    [[nodiscard]] std::size_t size_of_comment_or_blank() const;
    char peek_past_comments();
    String take_unusual_string();

    const char* begin_;
    const char* at_;
    const char* end_;
};

}  // namespace herald
