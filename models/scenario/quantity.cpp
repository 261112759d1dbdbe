#include "herald/models/scenario/quantity.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <limits>

#include <fmt/core.h>

namespace herald {
namespace {

constexpr int kept_digits = 32;
constexpr std::int64_t largest_exponent = 10'000'000'000;  // More than the digits of any file can offset.

/// One `text` is `factor` × 10^`exponent` of `base`.
struct Symbol {
    std::string_view text;
    Unit base;
    int exponent = 0;
    unsigned factor = 1;
};

constexpr auto symbols = std::to_array<Symbol>({
    {"ps", Unit::seconds, -12},
    {"ns", Unit::seconds, -9},
    {"us", Unit::seconds, -6},
    {"\u00B5s", Unit::seconds, -6},
    {"\u03BCs", Unit::seconds, -6},
    {"ms", Unit::seconds, -3},
    {"s", Unit::seconds},
    {"min", Unit::seconds, 0, 60},
    {"h", Unit::seconds, 0, 3600},
    {"d", Unit::seconds, 0, 86400},
    {"mm", Unit::metres, -3},
    {"cm", Unit::metres, -2},
    {"m", Unit::metres},
    {"km", Unit::metres, 3},
    {"Hz", Unit::hertz},
    {"kHz", Unit::hertz, 3},
    {"MHz", Unit::hertz, 6},
    {"GHz", Unit::hertz, 9},
    {"dB/m", Unit::decibels_per_metre},
    {"dB/km", Unit::decibels_per_metre, -3},
});

Unit base_of(Unit unit) { return unit == Unit::picoseconds ? Unit::seconds : unit; }

bool starts_with_digit(std::string_view text) { return !text.empty() && text.front() >= '0' && text.front() <= '9'; }

// Each `take` removes what it reads from the front of `text`.

bool take(std::string_view& text, std::string_view prefix) {
    if (!text.starts_with(prefix)) return false;
    text.remove_prefix(prefix.size());
    return true;
}

bool take_minus(std::string_view& text) { return !take(text, "+") && take(text, "-"); }

void take_spaces(std::string_view& text) {
    while (take(text, " ") || take(text, "\u00A0") || take(text, "\u202F")) continue;
}

std::optional<Decimal> take_decimal(std::string_view& text) {
    Decimal number;
    number.negative = take_minus(text);
    number.infinite = take(text, "Infinity");
    if (number.infinite) return number;

    bool any_digit = false;
    int significant = 0;
    const auto take_digits = [&](int step) {
        for (; starts_with_digit(text); text.remove_prefix(1)) {
            any_digit = true;
            number.exponent += step;
            if (significant == kept_digits) {
                ++number.exponent;
                continue;
            }
            number.digits = number.digits * 10 + (text.front() - '0');
            if (number.digits != 0) ++significant;
        }
    };
    take_digits(0);
    if (take(text, ".")) take_digits(-1);
    if (!any_digit) return std::nullopt;

    if (take(text, "e") || take(text, "E")) {
        const bool negative = take_minus(text);
        if (!starts_with_digit(text)) return std::nullopt;
        std::int64_t exponent = 0;
        for (; starts_with_digit(text); text.remove_prefix(1)) {
            exponent = std::min(exponent * 10 + (text.front() - '0'), largest_exponent);
        }
        number.exponent += negative ? -exponent : exponent;
    }
    return number.is_zero() ? Decimal{} : number;
}

/// For `power` of at most 38.
Decimal::Digits ten_to_the(std::int64_t power) {
    Decimal::Digits result = 1;
    while (power-- > 0) result *= 10;
    return result;
}

}  // namespace

bool Decimal::is_whole() const {
    return !infinite && (digits == 0 || exponent >= 0 || (exponent >= -38 && digits % ten_to_the(-exponent) == 0));
}

double Decimal::to_double() const {
    double magnitude = std::numeric_limits<double>::infinity();
    if (!infinite && digits < std::uint64_t{1} << 53U && exponent >= -22 && exponent <= 22) {
        // Both operands are exact, so the one operation rounds correctly.
        const auto whole = static_cast<double>(static_cast<std::uint64_t>(digits));
        const auto scale = static_cast<double>(ten_to_the(std::max(exponent, -exponent)));
        magnitude = exponent < 0 ? whole / scale : whole * scale;
    } else if (!infinite) {
        const std::string text = fmt::format("{}e{}", digits, exponent);
        const bool in_range = std::from_chars(text.data(), text.data() + text.size(), magnitude).ec == std::errc{};
        if (!in_range && exponent < 0) magnitude = 0;
    }
    return negative ? -magnitude : magnitude;
}

std::optional<std::uint64_t> Decimal::rounded() const {
    constexpr Digits most = std::numeric_limits<std::uint64_t>::max();
    if (negative || infinite) return std::nullopt;
    if (digits == 0 || exponent < -38) return 0;
    Digits whole = digits;
    if (exponent < 0) whole = (digits + ten_to_the(-exponent) / 2) / ten_to_the(-exponent);
    for (std::int64_t power = 0; power < exponent && whole <= most; ++power) whole *= 10;
    if (whole > most) return std::nullopt;
    return static_cast<std::uint64_t>(whole);
}

std::optional<Decimal> parse_decimal(std::string_view text) {
    const std::optional<Decimal> number = take_decimal(text);
    return text.empty() ? number : std::nullopt;
}

std::optional<Decimal> parse_quantity(std::string_view text, Unit unit) {
    take_spaces(text);
    std::optional<Decimal> number = take_decimal(text);
    if (!number) return std::nullopt;
    take_spaces(text);
    while (text.ends_with(' ')) text.remove_suffix(1);
    for (const Symbol& symbol : symbols) {
        if (symbol.text != text || symbol.base != base_of(unit)) continue;
        number->digits *= symbol.factor;
        number->exponent += symbol.exponent + (unit == Unit::picoseconds ? 12 : 0);
        return number;
    }
    return std::nullopt;
}

std::string_view symbol_of(Unit unit) {
    if (unit == Unit::picoseconds) return "ps";
    for (const Symbol& symbol : symbols) {
        if (symbol.base == unit && symbol.exponent == 0 && symbol.factor == 1) return symbol.text;
    }
    return {};
}

std::string symbols_like(Unit unit) {
    std::string list;
    for (const Symbol& symbol : symbols) {
        const bool is_ascii = static_cast<unsigned char>(symbol.text.front()) < 0x80;
        if (symbol.base == base_of(unit) && is_ascii) list.append(list.empty() ? "" : ", ").append(symbol.text);
    }
    return list;
}

}  // namespace herald
