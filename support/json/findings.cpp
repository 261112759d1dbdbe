#include "herald/support/json/findings.h"

#include <algorithm>
#include <utility>

#include "herald/support/diagnostics.h"

namespace herald {
namespace {

/// Returns `text` without its numbers and what it has in quotes.
std::string kind_of_message(std::string_view text) {
    std::string kind;
    bool quoted = false;
    for (const char c : text) {
        if (c == '"') quoted = !quoted;
        if (!quoted && std::string_view("0123456789.,+-e").find(c) == std::string_view::npos) kind += c;
    }
    return kind;
}

}  // namespace

void MessageList::add(Json at, const std::string& text) {
    add(at, kind_of_message(text), text, [&] { return text; });
}

void MessageList::add(Json at, std::string_view kind, std::string_view detail,
                      const std::function<std::string()>& text) {
    std::string name = std::string(at.key()).append(1, '\n').append(kind);
    const auto known = kinds_.find(name);
    if (known != kinds_.end()) {
        const Kind& listed = known->second;
        if (const auto copy = std::ranges::find(listed, detail, &Kind::value_type::first); copy != listed.end()) {
            // The copies that an override makes of one value all have its place.
            Message& message = messages_[copy->second];
            if (message.at.place() != at.place()) ++message.repeats;
            return;
        }
        if (listed.size() == max_of_a_kind || messages_.size() >= max_listed) {
            ++messages_[listed.back().second].repeats;
            return;
        }
    } else if (full()) {
        ++unlisted_;
        return;
    }
    kinds_[std::move(name)].emplace_back(detail, messages_.size());
    messages_.push_back({at, text()});
}

void MessageList::fold(Json at, std::string_view topic, const std::function<std::string()>& text) {
    if (const auto known = kinds_.find(topic); known != kinds_.end()) {
        ++messages_[known->second.front().second].repeats;
    } else if (full()) {
        ++unlisted_;
    } else {
        kinds_.emplace(topic, Kind{{"", messages_.size()}});
        messages_.push_back({at, text()});
    }
}

void MessageList::fold(Json at, std::string_view text) {
    fold(at, text, [text] { return std::string(text); });
}

void MessageList::absorb(const MessageList& other) {
    for (const Message& message : other.messages_) {
        if (full()) {
            unlisted_ += 1 + message.repeats;
        } else {
            messages_.push_back(message);
        }
    }
    unlisted_ += other.unlisted_;
}

std::vector<std::string> MessageList::lines(const Document& document) const {
    std::multimap<std::pair<std::uint32_t, std::uint32_t>, const Message*> by_place;
    for (const Message& message : messages_) {
        by_place.emplace(std::pair(message.at.place().text, message.at.place().offset), &message);
    }

    std::vector<std::string> result;
    Locator locate(document);
    for (const auto& [place, message] : by_place) {
        std::string line = locate(message->at.place()) + ": ";
        const std::string path = message->at.path();
        if (document.texts[place.first].is_file && !path.empty()) line += path + ": ";
        line += message->text;
        if (message->repeats > 0) line += " (and " + std::to_string(message->repeats) + " more like it)";
        result.push_back(std::move(line));
    }
    if (unlisted_ > 0) result.push_back("and " + std::to_string(unlisted_) + " more, not listed");
    return result;
}

void Findings::throw_errors(const Document& document) const {
    if (errors.empty()) return;
    MessageList all = errors;
    if (strict) all.absorb(ignored);
    std::string text;
    for (const std::string& line : all.lines(document)) text.append(text.empty() ? "" : "\n").append(line);
    throw InputError(text);
}

void Findings::conclude(const Document& document) {
    (strict ? errors : warnings).absorb(std::exchange(ignored, {}));
    throw_errors(document);
}

}  // namespace herald
