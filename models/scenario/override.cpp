#include "herald/models/scenario/override.h"

#include <algorithm>
#include <charconv>
#include <optional>

#include <fmt/core.h>

#include "herald/models/scenario/diagnostics.h"
#include "herald/models/scenario/parse_json.h"

namespace herald {
namespace {

/// A key, which in a list is taken as an index.
struct Step {
    std::string_view key;
    std::optional<std::size_t> index;
};

Step plain_step(std::string_view key) {
    std::size_t index = 0;
    const auto [end, error] = std::from_chars(key.data(), key.data() + key.size(), index);
    if (error != std::errc{} || end != key.data() + key.size()) return {key, std::nullopt};
    return {key, index};
}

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

class Override {
  public:
    Override(Document& document, std::string_view assignment)
        : document_(document), flag_("--set " + std::string(assignment)), rest_(assignment) {
        do {
            steps_.push_back(take_step());
        } while (!rest_.empty() && !rest_.starts_with('='));
        if (rest_.empty()) fail_on_form();
        rest_.remove_prefix(1);
    }

    Json apply(Json container) {
        for (std::size_t depth = 0;; ++depth) {
            std::vector<Json> children = container.children();
            const std::size_t position = position_in(container, children, steps_[depth]);
            if (position == children.size()) children.emplace_back();
            Json& child = children[position];
            if (depth + 1 == steps_.size() || !child || child.is(JsonKind::null)) {
                child = make_child(depth, container.kind());
                container.set_children(children);
                return child;
            }
            if (!child.is(JsonKind::object) && !child.is(JsonKind::list)) {
                fail(in_quotes(steps_[depth].key) + " is a single value, with nothing inside it to set");
            }
            container = child;
        }
    }

  private:
    [[noreturn]] void fail(const std::string& cause) const { throw InputError(excerpt(flag_) + ": " + cause); }
    [[noreturn]] void fail_on_form() const { fail("expected PATH=VALUE, as in --set requests.0.memo_size=5"); }

    Step take_step() {
        if (rest_.starts_with("[\"")) return {take_between("[\"", "\"]"), std::nullopt};
        if (rest_.starts_with('[')) return plain_step(take_between("[", "]"));
        if (!steps_.empty()) {
            if (!rest_.starts_with('.')) fail_on_form();
            rest_.remove_prefix(1);
        }
        const std::string_view key = rest_.substr(0, rest_.find_first_of(".[="));
        if (key.empty()) fail_on_form();
        rest_.remove_prefix(key.size());
        return plain_step(key);
    }

    std::string_view take_between(std::string_view open, std::string_view close) {
        const std::size_t end = rest_.find(close, open.size());
        if (end == std::string_view::npos) fail_on_form();
        const std::string_view inside = rest_.substr(open.size(), end - open.size());
        rest_.remove_prefix(end + close.size());
        return inside;
    }

    /// The number of children if the step names a new one.
    [[nodiscard]] std::size_t position_in(Json container, const std::vector<Json>& children, const Step& step) const {
        if (container.is(JsonKind::list)) return index_in_list(children.size(), step);
        const auto has_key = [&](Json member) { return member.key() == step.key; };
        return std::find_if(children.begin(), children.end(), has_key) - children.begin();
    }

    [[nodiscard]] std::size_t index_in_list(std::size_t size, const Step& step) const {
        if (!step.index) fail(fmt::format("a list takes an index from 0, not {}", in_quotes(step.key)));
        if (*step.index > size) fail(fmt::format("there is no element {}: the list has {}", *step.index, size));
        return *step.index;
    }

    /// The value, inside whatever the steps after `depth` call for, as a child for a container of `kind`.
    Json make_child(std::size_t depth, JsonKind kind) {
        std::string before;
        std::string after;
        for (std::size_t i = depth; i < steps_.size(); ++i) {
            const bool in_list =
                i == depth ? kind == JsonKind::list : steps_[i].index && index_in_list(0, steps_[i]) == 0;
            before += in_list ? "[" : '{' + as_json_string(steps_[i].key) + ':';
            after.insert(0, in_list ? "]" : "}");
        }
        const std::string value = value_is_json() ? std::string(rest_) : as_json_string(rest_);
        return *parse_json(document_, flag_, before + value + after, false).begin();
    }

    [[nodiscard]] bool value_is_json() const {
        try {
            // The second element shows that the value does not end in a comma or a comment.
            Document trial;
            return parse_json(trial, {}, fmt::format("[{},0]", rest_), false).size() == 2;
        } catch (const InputError&) {
            return false;
        }
    }

    Document& document_;
    std::string flag_;
    std::string_view rest_;  ///< What is not yet read of the assignment; in the end, the value.
    std::vector<Step> steps_;
};

}  // namespace

Json apply_override(Document& document, Json top, std::string_view assignment) {
    return Override(document, assignment).apply(top);
}

}  // namespace herald
