#include <algorithm>

#include <fmt/core.h>

#include "herald/models/scenario/diagnostics.h"
#include "herald/tools/generate/import/entities.h"
#include "herald/tools/generate/import/graph_file.h"

namespace herald::generate {
namespace {

/// GML is a list of keys, each with a value: a word, a quoted text, or another list in brackets.
class GmlReader {
  public:
    explicit GmlReader(GraphFile& file) : file_(file), text_(file.text) {}

    void read() {
        bool has_graph = false;
        while (const std::optional<Entry> entry = next(nullptr)) {
            if (entry->is_list_of("graph")) {
                if (has_graph) file_.fail(entry->offset, "a second graph begins; keep only one in the file");
                has_graph = true;
                read_graph(*entry);
            } else {
                skip(*entry);
            }
        }
        if (!has_graph) file_.fail("is neither GraphML nor GML: it has no \"graph [\"");
    }

  private:
    struct Entry {
        std::size_t offset = 0;
        std::string_view key;
        std::optional<std::string_view> value;  ///< Nothing for a list, whose entries come next.

        [[nodiscard]] bool is_list_of(std::string_view name) const { return !value && same_but_for_case(key, name); }
    };

    /// The next character that is neither space nor comment.
    std::optional<char> peek() {
        while (true) {
            at_ = std::min(text_.find_first_not_of(" \t\r\n", at_), text_.size());
            if (at_ == text_.size()) return std::nullopt;
            if (text_[at_] != '#') return text_[at_];
            at_ = text_.find_first_of("\r\n", at_);
        }
    }

    std::string_view take_word() {
        const std::size_t start = at_;
        at_ = std::min(text_.find_first_of(" \t\r\n[]\"", at_), text_.size());
        return text_.substr(start, at_ - start);
    }

    std::string_view take_text() {
        const std::size_t start = at_ + 1;
        const std::size_t end = text_.find('"', start);
        if (end == std::string_view::npos) file_.fail(at_, "a text begins that has no closing quote");
        at_ = end + 1;
        return text_.substr(start, end - start);
    }

    static bool is_key(std::string_view word) {
        return !word.empty() && std::string_view("0123456789+-.").find(word.front()) == std::string_view::npos;
    }

    /// Nothing at the end of `list`, or of the file if that is null.
    std::optional<Entry> next(const Entry* list) {
        const std::optional<char> first = peek();
        if (!first && list != nullptr) {
            file_.fail(list->offset, fmt::format("the file ends inside this {}", in_quotes(list->key)));
        }
        if (!first) return std::nullopt;
        if (first == ']' && list != nullptr) {
            ++at_;
            return std::nullopt;
        }
        Entry entry;
        entry.offset = at_;
        entry.key = take_word();
        if (!is_key(entry.key)) {
            const std::string_view rest = text_.substr(entry.offset);
            file_.fail(entry.offset, fmt::format("GML needs a key here, not {}",
                                                 in_quotes(rest.substr(0, rest.find_first_of("\r\n")))));
        }
        const char opening = peek().value_or(']');
        if (opening == ']') file_.fail(entry.offset, fmt::format("GML needs a value after {}", in_quotes(entry.key)));
        if (opening == '[') {
            ++at_;
        } else {
            entry.value = opening == '"' ? take_text() : take_word();
        }
        return entry;
    }

    void skip(const Entry& entry) {
        for (std::size_t depth = entry.value ? 0 : 1; depth > 0;) {
            const std::optional<Entry> inner = next(&entry);
            if (!inner) --depth;
            if (inner && !inner->value) ++depth;
        }
    }

    void read_graph(const Entry& graph) {
        while (const std::optional<Entry> entry = next(&graph)) {
            if (entry->is_list_of("node")) {
                Element& node = add(*entry, file_.nodes);
                node.id = take_id(node, "id");
            } else if (entry->is_list_of("edge")) {
                Element& edge = add(*entry, file_.edges);
                edge.source = take_id(edge, "source");
                edge.target = take_id(edge, "target");
            } else {
                skip(*entry);
            }
        }
    }

    /// The entries of an inner list are named as in `graphics.x`. Lists inside those are left out.
    Element& add(const Entry& list, Elements& elements) {
        Element& element = elements.list.emplace_back();
        element.offset = list.offset;
        while (const std::optional<Entry> entry = next(&list)) {
            if (entry->value) {
                keep(element, std::string(entry->key), *entry->value);
                continue;
            }
            while (const std::optional<Entry> inner = next(&*entry)) {
                if (inner->value) keep(element, fmt::format("{}.{}", entry->key, inner->key), *inner->value);
                skip(*inner);
            }
        }
        return element;
    }

    /// NetworkX writes a list or a tuple by repeating its key.
    static void keep(Element& element, std::string name, std::string_view value) {
        if (value == "_networkx_list_start") return;
        const auto known = std::ranges::find(element.attributes, name, &Attribute::name);
        if (known == element.attributes.end()) {
            element.attributes.push_back({std::move(name), without_entities(value)});
        } else {
            known->value += ", " + without_entities(value);
        }
    }

    std::string take_id(Element& element, std::string_view key) const {
        const auto found = std::ranges::find_if(element.attributes,
                                                [&](const Attribute& one) { return same_but_for_case(one.name, key); });
        if (found == element.attributes.end()) {
            file_.fail(element.offset, fmt::format("this {} has no \"{}\"", key == "id" ? "node" : "edge", key));
        }
        std::string id = std::move(found->value);
        element.attributes.erase(found);
        return id;
    }

    GraphFile& file_;
    std::string_view text_;
    std::size_t at_ = 0;
};

}  // namespace

void parse_gml(GraphFile& file) { GmlReader(file).read(); }

}  // namespace herald::generate
