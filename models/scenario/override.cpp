#include <algorithm>
#include <charconv>
#include <optional>

#include <fmt/core.h>

#include "herald/models/scenario/merge.h"
#include "herald/support/diagnostics.h"
#include "herald/support/json/parse_json.h"
#include "herald/support/wording.h"

namespace herald {
namespace {

/// A key, which in a list is taken as an index.
struct Step {
    std::string_view key;
    std::optional<std::size_t> index{};
    bool every = false;
};

Step plain_step(std::string_view key) {
    std::size_t index = 0;
    const auto [end, error] = std::from_chars(key.data(), key.data() + key.size(), index);
    if (error != std::errc{} || end != key.data() + key.size()) return {key, std::nullopt, key == "*"};
    return {key, index};
}

/// Takes what stands between `open`, which `text` begins with, and `close`.
std::optional<std::string_view> take_between(std::string_view& text, std::string_view open, std::string_view close) {
    const std::size_t end = text.find(close, open.size());
    if (end == std::string_view::npos) return std::nullopt;
    const std::string_view inside = text.substr(open.size(), end - open.size());
    text.remove_prefix(end + close.size());
    return inside;
}

std::optional<Step> take_step(std::string_view& text, bool first) {
    if (text.starts_with('[')) {
        const bool quoted = text.starts_with("[\"");
        const auto inside = quoted ? take_between(text, "[\"", "\"]") : take_between(text, "[", "]");
        if (!inside) return std::nullopt;
        return quoted ? Step{*inside} : plain_step(*inside);
    }
    if (!first) {
        if (!text.starts_with('.')) return std::nullopt;
        text.remove_prefix(1);
    }
    const std::string_view key = text.substr(0, text.find_first_of(".[="));
    text.remove_prefix(key.size());
    return key.empty() ? std::nullopt : std::optional(plain_step(key));
}

/// Takes all of `text` up to an equals sign. Empty if that is no path.
std::vector<Step> take_path(std::string_view& text) {
    std::vector<Step> steps;
    do {
        const std::optional<Step> step = take_step(text, steps.empty());
        if (!step) return {};
        steps.push_back(*step);
    } while (!text.empty() && !text.starts_with('='));
    return steps;
}

/// Unlike `json_string`, it leaves broken UTF-8 for the parser to refuse.
std::string as_json_string(std::string_view text) {
    std::string json = "\"";
    for (const char c : text) {
        if (c == '"' || c == '\\' || static_cast<unsigned char>(c) < ' ') {
            json += fmt::format("\\u{:04x}", static_cast<int>(c));
        } else {
            json += c;
        }
    }
    return json + '"';
}

bool is_json_value(std::string_view text) {
    try {
        // The second element shows that the value does not end in a comma or a comment.
        Document trial;
        return parse_json_flag(trial, {}, fmt::format("[{},0]", text)).size() == 2;
    } catch (const InputError&) {
        return false;
    }
}

std::size_t values_in(Json value) {
    std::size_t count = 1;
    for (const Json child : value) count += values_in(child);
    return count;
}

/// Puts one value wherever its path leads. Throws `InputError` with the cause alone.
class Placing {
  public:
    Placing(Document& document, std::vector<Step> steps, Json value, std::size_t& room)
        : steps_(std::move(steps)), room_(room), patterns_(steps_.size()) {
        if (steps_.size() > max_json_depth) {
            throw InputError(fmt::format("the path is deeper than the limit of {}", max_json_depth));
        }
        for (std::size_t depth = steps_.size(); depth-- > 0;) {
            const std::uint32_t key = document.key_number(document.keep(std::string(steps_[depth].key)));
            if (depth + 1 == steps_.size()) {
                patterns_[depth] = value.renamed(key);
            } else {
                const JsonKind kind = steps_[depth + 1].index ? JsonKind::list : JsonKind::object;
                patterns_[depth] = value.renamed(key, kind, patterns_[depth + 1]);
            }
        }
    }

    void apply(Json top) {
        find_targets(top, 0);
        if (targets_.empty()) throw InputError("the * matches nothing, so nothing would be set");
        const std::size_t value_size = values_in(patterns_.back());
        std::size_t values = 0;
        for (const Target& target : targets_) values += steps_.size() - 1 - target.depth + value_size;
        if (values > room_) {
            throw InputError("the overrides set more values than the limit of " + grouped(Overrides::max_values));
        }
        room_ -= values;
        // From the last to the first, so that each is put in while the one before it is still there.
        std::ranges::reverse(targets_);
        for (const Target& target : targets_) {
            target.container.put_after(target.previous, patterns_[target.depth].copy(), target.replaces);
        }
    }

  private:
    /// A place in a container for the pattern of step `depth`.
    struct Target {
        Json container;
        Json previous;
        std::uint32_t depth;
        bool replaces;
    };

    void find_targets(Json container, std::size_t depth) {
        const Step& step = steps_[depth];
        const bool is_list = container.is(JsonKind::list);
        if (is_list && !step.index && !step.every) {
            throw InputError(fmt::format("a list takes an index from 0, not {}", in_quotes(step.key)));
        }
        Json previous;
        std::size_t position = 0;
        for (const Json child : container) {
            if (step.every) {
                if (!child.is(JsonKind::null)) enter(container, previous, child, depth);
            } else if (is_list ? position == step.index : child.key() == step.key) {
                return enter(container, previous, child, depth);
            }
            previous = child;
            ++position;
        }
        if (step.every) return;
        if (is_list) check_index(step, position);
        enter(container, previous, {}, depth);
    }

    void enter(Json container, Json previous, Json child, std::size_t depth) {
        const auto later = std::span(steps_).subspan(depth + 1);
        if (later.empty() || !child || child.is(JsonKind::null)) {
            if (std::ranges::any_of(later, &Step::every)) return;
            for (const Step& step : later) check_index(step, 0);
            targets_.push_back({container, previous, static_cast<std::uint32_t>(depth), static_cast<bool>(child)});
        } else if (child.is(JsonKind::object) || child.is(JsonKind::list)) {
            find_targets(child, depth + 1);
        } else {
            throw InputError(in_quotes(container.is(JsonKind::object) ? child.key() : steps_[depth].key) +
                             " is a single value, with nothing inside it to set");
        }
    }

    static void check_index(const Step& step, std::size_t size) {
        if (!step.index || *step.index <= size) return;
        throw InputError(fmt::format("there is no element {}: the list has {}", *step.index, size));
    }

    std::vector<Step> steps_;
    std::size_t& room_;
    std::vector<Json> patterns_;  ///< By step: the value, inside whatever the later steps call for.
    std::vector<Target> targets_;
};

}  // namespace

void Overrides::apply_flag(std::string_view assignment) {
    const std::string flag = "--set " + std::string(assignment);
    std::vector<Step> steps = take_path(assignment);
    if (steps.empty() || assignment.empty()) {
        throw InputError(excerpt(flag) + ": expected PATH=VALUE, as in --set requests.0.memo_size=5");
    }
    assignment.remove_prefix(1);
    const std::string value = is_json_value(assignment) ? std::string(assignment) : as_json_string(assignment);
    const Json list = parse_json_flag(document_, flag, '[' + value + ']');
    try {
        Placing(document_, std::move(steps), *list.begin(), room_).apply(top_);
    } catch (const InputError& error) {
        throw InputError(excerpt(flag) + ": " + error.what());
    }
}

void Overrides::apply_member(Json member) {
    try {
        std::string_view path = member.key();
        std::vector<Step> steps = take_path(path);
        if (steps.empty() || !path.empty()) throw InputError(R"(expected a path, as in "requests.0.memo_size")");
        Placing(document_, std::move(steps), member, room_).apply(top_);
    } catch (const InputError& error) {
        throw InputError(fmt::format("{}: {}: {}", Locator(document_)(member.place()), member.path(), error.what()));
    }
}

}  // namespace herald
