#pragma once

#include <concepts>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "herald/support/table.h"

namespace herald {

enum class JsonLayout : std::uint8_t {
    compact,   ///< No white space.
    spaced,    ///< One line, with a space after each comma and colon.
    indented,  ///< A line for each member or element, indented by two spaces for each level.
};

/// How strings are escaped. Both forms are safe on a terminal, and replace bytes that are not UTF-8.
enum class JsonCharset : bool {
    ascii,    ///< Every character beyond ASCII is escaped.
    unicode,  ///< Only control characters, and those that reorder text, are escaped.
};

/// Appends JSON to a string, one value at a time, and supplies the commas and the white space.
///
/// The writer never reads back what it wrote, so a caller may send the string on and clear it between any two calls.
/// Values or members that are written outside any bracket are separated by commas too. Such a fragment can be made on
/// another thread, and then be passed to `raw`. The caller must balance the brackets, and give each member a key.
class JsonWriter {
  public:
    /// `text` must outlive the writer. If it is not empty, it is taken for a fragment that this writer continues.
    JsonWriter(std::string& text, JsonLayout layout, JsonCharset charset = JsonCharset::ascii)
        : text_(text), charset_(charset), level_{layout, '\0', !text.empty()} {}

    /// These open a bracket, whose content has `layout`, or by default the layout around it.
    JsonWriter& begin_object(std::optional<JsonLayout> layout = {}) { return begin('{', '}', layout); }
    JsonWriter& begin_list(std::optional<JsonLayout> layout = {}) { return begin('[', ']', layout); }
    /// Closes the innermost bracket.
    JsonWriter& end();

    /// Starts a member. The next call must write its value.
    JsonWriter& key(std::string_view name);

    JsonWriter& value(std::string_view text);
    JsonWriter& value(const char* text) { return value(std::string_view(text)); }
    JsonWriter& value(std::monostate /*null*/) { return raw("null"); }
    JsonWriter& value(bool flag) { return raw(flag ? "true" : "false"); }
    JsonWriter& value(std::integral auto number) { return raw(std::to_string(number)); }
    /// The digits read back as the same number, and a whole number ends in ".0". One that is not finite becomes null.
    JsonWriter& value(double number);
    JsonWriter& value(const std::same_as<Cell> auto& cell) {
        return std::visit([this](const auto& held) -> JsonWriter& { return this->value(held); }, cell);
    }
    template <class T>
    JsonWriter& value(const std::optional<T>& held) {
        return held ? value(*held) : raw("null");
    }
    template <class T>
    JsonWriter& value(const std::vector<T>& list, std::optional<JsonLayout> layout = {}) {
        begin_list(layout);
        for (const T& element : list) value(element);
        return end();
    }
    /// As `value`, but faster, and with the digits that CSV files have: a whole number has no ".0".
    JsonWriter& shortest(double number);
    /// Writes a value, or a fragment of values or members, that is JSON already. It must not be empty.
    JsonWriter& raw(std::string_view json);

    template <class T>
    JsonWriter& member(std::string_view name, const T& held) {
        return key(name).value(held);
    }

    /// Puts the next member, element or closing bracket on a new line, after `indent` spaces.
    JsonWriter& break_line(std::size_t indent) {
        next_indent_ = indent;
        return *this;
    }
    JsonWriter& set_charset(JsonCharset charset) {
        charset_ = charset;
        return *this;
    }

  private:
    struct Level {
        JsonLayout layout;
        char closing_bracket;
        bool has_content;
    };

    JsonWriter& begin(char opening_bracket, char closing_bracket, std::optional<JsonLayout> layout);
    void separate();
    /// Starts a new line if `break_line` or the layout asks for one, and returns whether it did.
    bool start_line(std::size_t depth, bool by_layout);

    std::string& text_;
    JsonCharset charset_;
    Level level_;
    std::vector<Level> outer_levels_;
    std::optional<std::size_t> next_indent_;
    bool after_key_ = false;
};

}  // namespace herald
