#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "herald/support/json/document.h"

namespace herald {

/// Messages of one severity about values of a document. So that many of one kind cannot hide the next, copies of a
/// message are only counted, and so are those of a kind that has `max_of_a_kind` listed. Once `max_listed` are listed,
/// only the first of each kind is, up to twice that number.
class MessageList {
  public:
    static constexpr std::size_t max_listed = 50;
    static constexpr std::size_t max_of_a_kind = 10;

    /// Adds a message. Two are of one kind if they are about the same key and differ only in numbers and quoted text.
    void add(Json at, const std::string& text);
    /// Works as the other `add`, for a text that is costly to make. Two messages about the same key are of one kind if
    /// they have the same `kind`, and copies if they have the same `detail` too. `text` is called only when needed.
    void add(Json at, std::string_view kind, std::string_view detail, const std::function<std::string()>& text);

    /// Adds a message, or only counts it if one with the same `topic` came before. `text` is called only when needed.
    void fold(Json at, std::string_view topic, const std::function<std::string()>& text);
    void fold(Json at, std::string_view text);

    [[nodiscard]] bool empty() const { return messages_.empty(); }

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

    /// The places in `messages_` of those of one kind, by their detail.
    using Kind = std::vector<std::pair<std::string, std::size_t>>;

    [[nodiscard]] bool full() const { return messages_.size() == 2 * max_listed; }

    std::vector<Message> messages_;
    std::map<std::string, Kind, std::less<>> kinds_;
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
