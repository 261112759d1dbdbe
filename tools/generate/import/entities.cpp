#include "herald/tools/generate/import/entities.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cstdint>
#include <optional>

#include "herald/support/unicode.h"

namespace herald::generate {
namespace {

constexpr std::array<std::string_view, 5> markup_names{"quot", "amp", "apos", "lt", "gt"};
constexpr std::string_view markup = "\"&'<>";

constexpr char32_t first_latin_code = 0xA0;
constexpr std::array<std::string_view, 96> latin_names{
    "nbsp",   "iexcl",  "cent",   "pound",  "curren", "yen",    "brvbar", "sect",   "uml",    "copy",   "ordf",
    "laquo",  "not",    "shy",    "reg",    "macr",   "deg",    "plusmn", "sup2",   "sup3",   "acute",  "micro",
    "para",   "middot", "cedil",  "sup1",   "ordm",   "raquo",  "frac14", "frac12", "frac34", "iquest", "Agrave",
    "Aacute", "Acirc",  "Atilde", "Auml",   "Aring",  "AElig",  "Ccedil", "Egrave", "Eacute", "Ecirc",  "Euml",
    "Igrave", "Iacute", "Icirc",  "Iuml",   "ETH",    "Ntilde", "Ograve", "Oacute", "Ocirc",  "Otilde", "Ouml",
    "times",  "Oslash", "Ugrave", "Uacute", "Ucirc",  "Uuml",   "Yacute", "THORN",  "szlig",  "agrave", "aacute",
    "acirc",  "atilde", "auml",   "aring",  "aelig",  "ccedil", "egrave", "eacute", "ecirc",  "euml",   "igrave",
    "iacute", "icirc",  "iuml",   "eth",    "ntilde", "ograve", "oacute", "ocirc",  "otilde", "ouml",   "divide",
    "oslash", "ugrave", "uacute", "ucirc",  "uuml",   "yacute", "thorn",  "yuml"};

/// `name` is what stands between & and ;.
std::optional<char32_t> code_of_entity(std::string_view name) {
    if (const auto* found = std::ranges::find(markup_names, name); found != markup_names.end()) {
        return markup[found - markup_names.begin()];
    }
    if (const auto* found = std::ranges::find(latin_names, name); found != latin_names.end()) {
        return first_latin_code + static_cast<char32_t>(found - latin_names.begin());
    }
    if (!name.starts_with('#')) return std::nullopt;
    const bool hexadecimal = name.starts_with("#x") || name.starts_with("#X");
    name.remove_prefix(hexadecimal ? 2 : 1);
    std::uint32_t code = 0;
    const auto [end, error] = std::from_chars(name.data(), name.data() + name.size(), code, hexadecimal ? 16 : 10);
    if (error != std::errc{} || end != name.data() + name.size() || !is_character(code)) return std::nullopt;
    return code;
}

}  // namespace

std::string without_entities(std::string_view text) {
    constexpr std::size_t longest_entity = 12;
    std::string plain;
    while (!text.empty()) {
        const std::size_t end =
            text.starts_with('&') ? text.substr(0, longest_entity).find(';') : std::string_view::npos;
        const auto code = end == std::string_view::npos ? std::nullopt : code_of_entity(text.substr(1, end - 1));
        if (code) {
            append_utf8(plain, *code);
        } else {
            plain += text.front();
        }
        text.remove_prefix(code ? end + 1 : 1);
    }
    return plain;
}

}  // namespace herald::generate
