#include "herald/support/unicode.h"

#include <array>

namespace herald {
namespace {

constexpr char32_t byte_order_mark = 0xFEFF;
constexpr char32_t last_code = 0x10FFFF;
constexpr char broken = '\xFF';

bool is_high_surrogate(char32_t code) { return code >= 0xD800 && code < 0xDC00; }
bool is_low_surrogate(char32_t code) { return code >= 0xDC00 && code < 0xE000; }

/// UTF-16 or UTF-32.
struct WideEncoding {
    std::size_t width;
    bool big_endian;

    /// The first code unit of `bytes`, or zero if they are too few.
    [[nodiscard]] char32_t unit(std::string_view bytes) const {
        if (bytes.size() < width) return 0;
        char32_t value = 0;
        for (std::size_t i = 0; i < width; ++i) {
            value = value << 8U | static_cast<unsigned char>(bytes[big_endian ? i : width - 1 - i]);
        }
        return value;
    }
};

std::string transcode(std::string_view bytes, WideEncoding encoding) {
    std::string text;
    text.reserve(bytes.size() / encoding.width);
    if (encoding.unit(bytes) == byte_order_mark) bytes.remove_prefix(encoding.width);
    while (bytes.size() >= encoding.width) {
        char32_t code = encoding.unit(bytes);
        bytes.remove_prefix(encoding.width);
        if (is_high_surrogate(code) && is_low_surrogate(encoding.unit(bytes))) {
            code = 0x10000 + ((code - 0xD800) << 10U) + (encoding.unit(bytes) - 0xDC00);
            bytes.remove_prefix(encoding.width);
        }
        if (is_character(code)) {
            append_utf8(text, code);
        } else {
            text += broken;
        }
    }
    if (!bytes.empty()) text += broken;
    return text;
}

}  // namespace

bool is_character(char32_t code) { return code <= last_code && !is_high_surrogate(code) && !is_low_surrogate(code); }

void append_utf8(std::string& text, char32_t code) {
    constexpr std::array<unsigned, 4> lead{0x00, 0xC0, 0xE0, 0xF0};
    unsigned following = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
    text += static_cast<char>(lead[following] | code >> (6 * following));
    while (following-- > 0) text += static_cast<char>(0x80U | (code >> (6 * following) & 0x3FU));
}

CodePoint first_code_point(std::string_view text) {
    const auto lead = static_cast<unsigned char>(text.front());
    if (lead < 0x80) return {lead, 1, true};
    const std::size_t size = lead >= 0xF0 ? 4 : lead >= 0xE0 ? 3 : 2;
    if (lead < 0xC0 || lead >= 0xF8 || text.size() < size) return {};

    char32_t code = lead & (0x7FU >> size);
    for (const char byte : text.substr(1, size - 1)) {
        if ((byte & 0xC0) != 0x80) return {};
        code = code << 6U | (byte & 0x3F);
    }
    constexpr std::array<char32_t, 5> least_of_size{0, 0, 0x80, 0x800, 0x10000};
    if (code < least_of_size[size] || !is_character(code)) return {};
    return {code, size, true};
}

std::string to_utf8(std::string_view bytes) {
    for (const WideEncoding encoding : {WideEncoding{4, false}, {4, true}, {2, false}, {2, true}}) {
        const char32_t first = encoding.unit(bytes);
        if (first == byte_order_mark || (first > 0 && first < 0x80)) return transcode(bytes, encoding);
    }
    constexpr std::string_view utf8_mark = "\xEF\xBB\xBF";
    while (bytes.starts_with(utf8_mark)) bytes.remove_prefix(utf8_mark.size());
    return std::string(bytes);
}

}  // namespace herald
