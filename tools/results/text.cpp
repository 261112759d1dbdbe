#include "herald/tools/results/text.h"

#include <algorithm>

#include <fmt/core.h>

namespace herald {
namespace {

/// The columns that `text` takes on a terminal, as fmt reckons them when it pads.
std::size_t width_of(std::string_view text) {
    const std::size_t ample = 2 * text.size();
    return ample - (fmt::formatted_size("{:{}}", text, ample) - text.size());
}

}  // namespace

std::string table_of(const std::vector<TextColumn>& columns, const std::vector<std::vector<std::string>>& rows) {
    std::vector<std::vector<std::string>> lines(1);
    for (const TextColumn& column : columns) lines.front().emplace_back(column.title);
    lines.insert(lines.end(), rows.begin(), rows.end());

    std::vector<std::size_t> widths(columns.size());
    for (const auto& line : lines) {
        for (std::size_t i = 0; i < line.size(); ++i) widths[i] = std::max(widths[i], width_of(line[i]));
    }
    std::string text;
    for (const auto& line : lines) {
        for (std::size_t i = 0; i < line.size(); ++i) {
            text += columns[i].align == Align::left ? fmt::format("{:<{}}  ", line[i], widths[i])
                                                    : fmt::format("{:>{}}  ", line[i], widths[i]);
        }
        text.erase(text.find_last_not_of(' ') + 1);
        text += '\n';
    }
    return text;
}

}  // namespace herald
