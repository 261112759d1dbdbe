#include "herald/support/quantity.h"

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <cstring>
#include <limits>
#include <utility>

#include <fmt/compile.h>

#include "herald/support/diagnostics.h"

namespace herald {
namespace {

constexpr auto powers_of_ten = [] {
    std::array<Decimal::Digits, 39> powers{1};
    for (std::size_t i = 1; i < powers.size(); ++i) powers[i] = 10 * powers[i - 1];
    return powers;
}();

constexpr std::size_t kept_digits = 32;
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

/// Other words for the symbols. Each may have a plural s.
constexpr auto unit_names = std::to_array<std::pair<std::string_view, std::string_view>>(
    {{"psec", "ps"},       {"picosecond", "ps"}, {"nsec", "ns"},        {"nanosecond", "ns"}, {"usec", "us"},
     {"\u00B5sec", "us"},  {"\u03BCsec", "us"},  {"microsecond", "us"}, {"msec", "ms"},       {"millisecond", "ms"},
     {"sec", "s"},         {"second", "s"},      {"min", "min"},        {"minute", "min"},    {"hr", "h"},
     {"hour", "h"},        {"day", "d"},         {"millimetre", "mm"},  {"millimeter", "mm"}, {"centimetre", "cm"},
     {"centimeter", "cm"}, {"metre", "m"},       {"meter", "m"},        {"km", "km"},         {"kilometre", "km"},
     {"kilometer", "km"},  {"hertz", "Hz"},      {"kilohertz", "kHz"},  {"megahertz", "MHz"}, {"gigahertz", "GHz"},
     {"dB / m", "dB/m"},   {"dB / km", "dB/km"}});

/// In these the case of the first letter tells milli from mega.
bool has_prefix_m(std::string_view symbol) { return symbol == "ms" || symbol == "mm" || symbol == "MHz"; }

/// Returns the symbol that `text` stands for, or null.
const Symbol* symbol_spelled(std::string_view text) {
    const auto* exact = std::ranges::find(symbols, text, &Symbol::text);
    if (exact != symbols.end()) return exact;
    for (const Symbol& symbol : symbols) {
        if (same_but_for_case(text, symbol.text) && (!has_prefix_m(symbol.text) || text[0] == symbol.text[0]))
            return &symbol;
    }
    if (text.ends_with('s') || text.ends_with('S')) text.remove_suffix(1);
    for (const auto& [name, symbol] : unit_names) {
        if (same_but_for_case(text, name)) return symbol_spelled(symbol);
    }
    return nullptr;
}

Unit base_of(Unit unit) { return unit == Unit::picoseconds ? Unit::seconds : unit; }

bool is_digit(char c) { return c >= '0' && c <= '9'; }

// Each `take` removes what it reads from the front of `text`.

bool take(std::string_view& text, std::string_view prefix) {
    if (!text.starts_with(prefix)) return false;
    text.remove_prefix(prefix.size());
    return true;
}

bool take(std::string_view& text, char prefix) {
    if (!text.starts_with(prefix)) return false;
    text.remove_prefix(1);
    return true;
}

bool take_minus(std::string_view& text) { return !take(text, '+') && take(text, '-'); }

void take_spaces(std::string_view& text) {
    while (take(text, ' ') || take(text, "\u00A0") || take(text, "\u202F")) continue;
}

std::string_view take_digits(std::string_view& text) {
    std::size_t count = 0;
    while (count < text.size() && is_digit(text[count])) ++count;
    const std::string_view digits(text.data(), count);
    text.remove_prefix(count);
    return digits;
}

/// Writes `digits` after those of `number`. One that there is no room for raises the exponent.
void append_digits(Decimal& number, std::string_view digits) {
    constexpr std::size_t most_in_a_word = 18;
    if (digits.size() <= most_in_a_word && number.digits < powers_of_ten[kept_digits - digits.size()]) {
        std::uint64_t word = 0;
        for (const char digit : digits) word = word * 10 + (digit - '0');
        number.digits = number.digits * powers_of_ten[digits.size()] + word;
        return;
    }
    for (const char digit : digits) {
        if (number.digits < powers_of_ten[kept_digits - 1]) {
            number.digits = number.digits * 10 + (digit - '0');
        } else {
            ++number.exponent;
        }
    }
}

/// Fills in `number`, which must be zero. Returns false if `text` does not begin with one.
bool take_decimal(std::string_view& text, Decimal& number) {
    number.negative = take_minus(text);
    const std::string_view whole = take_digits(text);
    number.infinite = whole.empty() && take(text, "Infinity");
    if (number.infinite) return true;
    std::string_view fraction = take(text, '.') ? take_digits(text) : std::string_view();
    if (whole.empty() && fraction.empty()) return false;

    while (fraction.ends_with('0')) fraction.remove_suffix(1);
    append_digits(number, whole);
    if (!fraction.empty()) append_digits(number, fraction);
    number.exponent -= std::ssize(fraction);

    if (take(text, 'e') || take(text, 'E')) {
        const bool below_one = take_minus(text);
        const std::string_view digits = take_digits(text);
        if (digits.empty()) return false;
        std::int64_t exponent = 0;
        for (const char digit : digits) exponent = std::min(exponent * 10 + (digit - '0'), largest_exponent);
        number.exponent += below_one ? -exponent : exponent;
    }
    if (number.digits == 0) number = {};
    return true;
}

/// The number that the eight bytes at `text` spell, if all are digits. Neighbours are joined in pairs, three times.
std::optional<std::uint64_t> eight_digits(const char* text) {
    static_assert(std::endian::native == std::endian::little);
    constexpr std::uint64_t each = 0x0101'0101'0101'0101;
    std::uint64_t word = 0;
    std::memcpy(&word, text, sizeof word);
    word ^= '0' * each;
    if (((word | (word + 6 * each)) & 0xF0 * each) != 0) return std::nullopt;
    word = (word * 10 + (word >> 8U)) & 0x00FF'00FF'00FF'00FFU;
    word = (word * 100 + (word >> 16U)) & 0x0000'FFFF'0000'FFFFU;
    return (word * 10'000 + (word >> 32U)) & 0xFFFF'FFFFU;
}

/// The usual spelling, which fits in a word: a few digits, perhaps with a point among them. False for any other.
bool read_short_decimal(std::string_view text, Decimal& number) {
    constexpr std::size_t most_in_a_word = 19;
    if (text.empty() || text.size() > most_in_a_word || !is_digit(text.front())) return false;
    std::uint64_t word = 0;
    std::size_t at = 0;
    const auto take_run = [&] {
        if (const auto eight = text.size() - at >= 8 ? eight_digits(&text[at]) : std::nullopt) {
            word = word * 100'000'000 + *eight;
            at += 8;
        }
        for (; at < text.size() && is_digit(text[at]); ++at) word = word * 10 + (text[at] - '0');
    };
    take_run();
    std::size_t fraction = 0;
    if (at < text.size() && text[at] == '.') {
        while (text.back() == '0') text.remove_suffix(1);
        fraction = text.size() - ++at;
        take_run();
    }
    if (at != text.size()) return false;
    number.digits = word;
    number.exponent = -static_cast<std::int64_t>(fraction);
    return true;
}

}  // namespace

bool Decimal::is_whole() const {
    return !infinite && (digits == 0 || exponent >= 0 || (exponent >= -38 && digits % powers_of_ten[-exponent] == 0));
}

double Decimal::to_double() const {
    double magnitude = std::numeric_limits<double>::infinity();
    if (!infinite && digits < std::uint64_t{1} << 53U && exponent >= -18 && exponent <= 18) {
        // Both operands are exact, so the one operation rounds correctly.
        const auto whole = static_cast<double>(static_cast<std::uint64_t>(digits));
        const auto scale =
            static_cast<double>(static_cast<std::uint64_t>(powers_of_ten[std::max(exponent, -exponent)]));
        magnitude = exponent < 0 ? whole / scale : whole * scale;
    } else if (!infinite) {
        std::array<char, 64> text{};
        const char* const end = fmt::format_to(text.data(), FMT_COMPILE("{}e{}"), digits, exponent);
        const bool in_range = std::from_chars(text.data(), end, magnitude).ec == std::errc{};
        if (!in_range && exponent < 0) magnitude = 0;
    }
    return negative ? -magnitude : magnitude;
}

std::optional<std::uint64_t> Decimal::rounded() const {
    constexpr Digits most = std::numeric_limits<std::uint64_t>::max();
    if (negative || infinite) return std::nullopt;
    if (exponent == 0 && digits <= most) return static_cast<std::uint64_t>(digits);
    if (digits == 0 || exponent < -38) return 0;
    Digits whole = digits;
    if (exponent < 0) whole = (digits + powers_of_ten[-exponent] / 2) / powers_of_ten[-exponent];
    for (std::int64_t power = 0; power < exponent && whole <= most; ++power) whole *= 10;
    if (whole > most) return std::nullopt;
    return static_cast<std::uint64_t>(whole);
}

std::optional<Decimal> parse_decimal(std::string_view text) {
    std::optional<Decimal> number(std::in_place);
    if (!read_short_decimal(text, *number) && (!take_decimal(text, *number) || !text.empty())) number.reset();
    return number;
}

std::optional<Decimal> parse_quoted_number(std::string_view text) {
    take_spaces(text);
    while (text.ends_with(' ')) text.remove_suffix(1);
    if (const std::optional<Decimal> number = parse_decimal(text)) return number;
    const bool negative = take_minus(text);
    if (!same_but_for_case(text, "inf") && !same_but_for_case(text, "Infinity")) return std::nullopt;
    return Decimal{.negative = negative, .infinite = true};
}

std::optional<Decimal> parse_quantity(std::string_view text, Unit unit) {
    take_spaces(text);
    Decimal number;
    if (!take_decimal(text, number)) return std::nullopt;
    take_spaces(text);
    while (text.ends_with(' ')) text.remove_suffix(1);
    const Symbol* symbol = symbol_spelled(text);
    if (symbol == nullptr || symbol->base != base_of(unit)) return std::nullopt;
    number.digits *= symbol->factor;
    number.exponent += symbol->exponent + (unit == Unit::picoseconds ? 12 : 0);
    return number;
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

std::string any_case_pattern(std::string_view word) {
    std::string pattern;
    for (const char c : word) {
        const int lower = c | 0x20;
        pattern += lower >= 'a' && lower <= 'z' ? fmt::format("[{:c}{:c}]", lower - 0x20, lower) : std::string(1, c);
    }
    return pattern;
}

std::string quantity_pattern(Unit unit) {
    std::string units;
    for (const Symbol& symbol : symbols) {
        if (symbol.base != base_of(unit)) continue;
        const std::size_t exact = has_prefix_m(symbol.text) ? 1 : 0;
        units += fmt::format("|{}{}", symbol.text.substr(0, exact), any_case_pattern(symbol.text.substr(exact)));
        for (const auto& [name, meant] : unit_names) {
            if (meant == symbol.text) units += fmt::format("|{}[Ss]?", any_case_pattern(name));
        }
    }
    constexpr std::string_view number = "([0-9]+[.]?[0-9]*|[.][0-9]+)([eE][+-]?[0-9]+)?|Infinity";
    return fmt::format("^{0}*[+-]?(({1})({0}*({2}))|{3}({4})?) *$", "[ \u00A0\u202F]", number, units,
                       any_case_pattern("inf"), any_case_pattern("inity"));
}

}  // namespace herald
