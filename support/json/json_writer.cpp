#include "herald/support/json/json_writer.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include <fmt/compile.h>
#include <nlohmann/json.hpp>

#include "herald/support/diagnostics.h"

namespace herald {

JsonWriter& JsonWriter::begin(char opening_bracket, char closing_bracket, std::optional<JsonLayout> layout) {
    separate();
    text_ += opening_bracket;
    outer_levels_.push_back(level_);
    level_ = {layout.value_or(level_.layout), closing_bracket, false};
    return *this;
}

JsonWriter& JsonWriter::end() {
    start_line(outer_levels_.size() - 1, level_.has_content);
    text_ += level_.closing_bracket;
    level_ = outer_levels_.back();
    outer_levels_.pop_back();
    return *this;
}

JsonWriter& JsonWriter::key(std::string_view name) {
    value(name);
    text_ += level_.layout == JsonLayout::compact ? ":" : ": ";
    after_key_ = true;
    return *this;
}

JsonWriter& JsonWriter::value(std::string_view text) {
    separate();
    if (std::ranges::all_of(text,
                            [](char byte) { return byte >= ' ' && byte <= '~' && byte != '"' && byte != '\\'; })) {
        text_.append(1, '"').append(text) += '"';
        return *this;
    }
    std::string quoted =
        nlohmann::json(text).dump(-1, ' ', charset_ == JsonCharset::ascii, nlohmann::json::error_handler_t::replace);
    // `printable` would escape DEL in a way that JSON does not have.
    for (auto at = quoted.find('\x7F'); at != std::string::npos; at = quoted.find('\x7F', at)) {
        quoted.replace(at, 1, "\\u007f");
    }
    text_ += printable(quoted);
    return *this;
}

JsonWriter& JsonWriter::value(double number) { return raw(nlohmann::json(number).dump()); }

JsonWriter& JsonWriter::shortest(double number) {
    if (!std::isfinite(number)) return raw("null");
    std::array<char, 32> digits;
    return raw({digits.data(), fmt::format_to(digits.data(), FMT_COMPILE("{}"), number)});
}

JsonWriter& JsonWriter::raw(std::string_view json) {
    separate();
    text_ += json;
    return *this;
}

void JsonWriter::separate() {
    if (std::exchange(after_key_, false)) return;
    const bool follows = std::exchange(level_.has_content, true);
    if (follows) text_ += ',';
    const bool on_new_line = start_line(outer_levels_.size(), !outer_levels_.empty());
    if (follows && !on_new_line && level_.layout != JsonLayout::compact) text_ += ' ';
}

bool JsonWriter::start_line(std::size_t depth, bool by_layout) {
    if (!next_indent_ && !(by_layout && level_.layout == JsonLayout::indented)) return false;
    text_.append(1, '\n').append(std::exchange(next_indent_, std::nullopt).value_or(2 * depth), ' ');
    return true;
}

}  // namespace herald
