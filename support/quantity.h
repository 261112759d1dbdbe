#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace herald {

/// A number as it was written, `digits` × 10^`exponent`, so that a time need not pass through a double.
struct Decimal {
    __extension__ using Digits = unsigned __int128;

    Digits digits = 0;  ///< The first 32 significant ones.
    std::int64_t exponent = 0;
    bool negative = false;
    bool infinite = false;

    [[nodiscard]] bool is_zero() const { return digits == 0 && !infinite; }
    [[nodiscard]] bool is_whole() const;
    /// Returns the nearest double.
    [[nodiscard]] double to_double() const;
    /// Returns the nearest whole number, with halves going up. Returns nothing if the number is negative or the result
    /// needs over 64 bits.
    [[nodiscard]] std::optional<std::uint64_t> rounded() const;
};

/// Reads all of `text` as a decimal number, with or without an exponent, or as `Infinity`. Returns nothing if it is
/// neither.
std::optional<Decimal> parse_decimal(std::string_view text);

/// Works as `parse_decimal`, for a number that a program has put in quotes. It allows spaces around the number, and
/// `inf` or `infinity` in any letter case.
std::optional<Decimal> parse_quoted_number(std::string_view text);

/// What a number means when it is written without a unit.
enum class Unit : std::uint8_t { none, picoseconds, seconds, metres, hertz, decibels_per_metre };

/// Reads a number followed by a unit, as in "1.5 ms", and converts it to `unit`. Returns nothing if the text has
/// another form, or a unit of another dimension. The unit may be a word, such as "msec" or "kilometres". Its letter
/// case matters only where it tells milli from mega: in the first letter of ms, mm and MHz.
std::optional<Decimal> parse_quantity(std::string_view text, Unit unit);

/// Returns the symbol of `unit`, which is empty for `Unit::none`.
std::string_view symbol_of(Unit unit);

/// Returns the symbols that `parse_quantity` accepts for `unit`, as a list for a message.
std::string symbols_like(Unit unit);

/// Returns a regular expression for `word` in any letter case. `word` has no character that is special in one.
std::string any_case_pattern(std::string_view word);

/// Returns a regular expression for the texts that `parse_quoted_number` accepts, or `parse_quantity` for `unit`.
std::string quantity_pattern(Unit unit);

}  // namespace herald
