#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "herald/support/json/document.h"

namespace herald {

/// Messages of one severity about values of a document. Only the first `max_listed` are kept; the rest are counted.
class MessageList {
  public:
    static constexpr std::size_t max_listed = 50;

    /// Adds a message that stands alone, unless its place has it already, as the copies of a value would.
    void add(Json at, std::string text);

    /// Adds a message, or only counts it if one with the same `topic` came before. `text` is called only when needed.
    void fold(Json at, std::string_view topic, const std::function<std::string()>& text);
    void fold(Json at, std::string_view text);

    [[nodiscard]] bool empty() const { return messages_.empty(); }
    /// Whether further messages are only counted, so that their text does not matter.
    [[nodiscard]] bool full() const { return messages_.size() == max_listed; }

    /// Adds the messages of `other`.
    void absorb(const MessageList& other);

    /// Returns a line for each message, as `file:line:column: path: text`, in the order of the input.
    [[nodiscard]] std::vector<std::string> lines(const Document& document) const;

  private:
    struct Message {
        Json at;
        std::string text;
        std::size_t repeats = 0;
    };

    std::vector<Message> messages_;
    std::map<std::string, std::size_t, std::less<>> topics_;
    std::size_t unlisted_ = 0;
};

/// The errors, warnings and notes of a reader. Reading goes on after an error, so that the user sees every one at once.
struct Findings {
    MessageList errors;
    MessageList warnings;
    MessageList ignored;  ///< Keys that are unknown or have no effect: warnings, unless the reader is `strict`.
    MessageList notes;    ///< Gaps that the reader filled, and the like.
    bool strict = false;

    /// Throws an `InputError` that lists the errors, if there are any. If `strict`, the list has `ignored` too.
    void throw_errors(const Document& document) const;
    /// Ends the reading. It moves `ignored` to the errors if `strict` is set, and otherwise to the warnings. Then it
    /// throws an `InputError` if there are errors.
    void conclude(const Document& document);
};

}  // namespace herald
