#include "herald/support/diagnostics.h"

#include <algorithm>
#include <numeric>
#include <vector>

#include <fmt/core.h>

#include "herald/support/unicode.h"

namespace herald {
namespace {

constexpr std::size_t longest_excerpt = 80;

bool disturbs_terminal(char32_t code) {
    const bool control = code < 0x20 || (code >= 0x7F && code < 0xA0);
    const bool breaks_or_reorders = (code >= 0x2028 && code <= 0x202E) || (code >= 0x2066 && code <= 0x2069);
    const bool direction_mark = code == 0x200E || code == 0x200F || code == 0x061C;
    return control || breaks_or_reorders || direction_mark;
}

bool same_letter(char a, char b) {
    const auto lower = [](char c) { return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c; };
    return lower(a) == lower(b);
}

/// Levenshtein's distance, blind to case.
std::size_t edit_distance(std::string_view a, std::string_view b) {
    std::vector<std::size_t> row(b.size() + 1);
    std::iota(row.begin(), row.end(), 0);
    for (const char letter : a) {
        std::size_t diagonal = row[0]++;
        for (std::size_t j = 1; j < row.size(); ++j) {
            const std::size_t replaced = diagonal + (same_letter(letter, b[j - 1]) ? 0 : 1);
            diagonal = row[j];
            row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
        }
    }
    return row.back();
}

}  // namespace

std::string printable(std::string_view text) {
    std::string result;
    while (!text.empty()) {
        const CodePoint point = first_code_point(text);
        if (!point.valid || (point.size == 1 && disturbs_terminal(point.code))) {
            result += fmt::format("\\x{:02x}", static_cast<unsigned char>(text.front()));
        } else if (disturbs_terminal(point.code)) {
            result += fmt::format("\\u{:04x}", static_cast<unsigned>(point.code));
        } else {
            result += text.substr(0, point.size);
        }
        text.remove_prefix(point.size);
    }
    return result;
}

std::string excerpt(std::string_view text) {
    std::size_t size = 0;
    while (size < std::min(text.size(), longest_excerpt)) size += first_code_point(text.substr(size)).size;
    return printable(text.substr(0, size)) + (size < text.size() ? "..." : "");
}

std::string in_quotes(std::string_view text) { return fmt::format("\"{}\"", excerpt(text)); }

bool same_but_for_case(std::string_view a, std::string_view b) {
    return std::equal(a.begin(), a.end(), b.begin(), b.end(), same_letter);
}

std::string suggestion(std::string_view word, std::span<const std::string_view> known) {
    if (word.size() > longest_excerpt) return {};
    std::string_view nearest;
    std::size_t least = longest_excerpt;
    for (const std::string_view candidate : known) {
        if (candidate.size() > longest_excerpt) continue;
        const std::size_t distance = edit_distance(word, candidate);
        const bool near = 2 * distance <= std::max(word.size(), candidate.size()) ||
                          (word.size() > 2 && candidate.find(word) != std::string_view::npos);
        if (near && distance < least) {
            nearest = candidate;
            least = distance;
        }
    }
    return nearest.empty() ? "" : fmt::format("; did you mean {}?", in_quotes(nearest));
}

}  // namespace herald
