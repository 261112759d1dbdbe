#include "herald/support/json/findings.h"

#include <algorithm>
#include <utility>

#include "herald/support/diagnostics.h"

namespace herald {

void MessageList::add(Json at, std::string text) {
    const auto same = [&](const Message& known) {
        const Place there = known.at.place();
        return there.offset == at.place().offset && there.text == at.place().text && known.text == text;
    };
    if (full()) {
        ++unlisted_;
    } else if (std::ranges::none_of(messages_, same)) {
        messages_.push_back({at, std::move(text)});
    }
}

void MessageList::fold(Json at, std::string_view topic, const std::function<std::string()>& text) {
    if (const auto known = topics_.find(topic); known != topics_.end()) {
        ++messages_[known->second].repeats;
    } else if (full()) {
        ++unlisted_;
    } else {
        topics_.emplace(topic, messages_.size());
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
