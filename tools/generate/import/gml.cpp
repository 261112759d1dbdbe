#include <algorithm>
#include <array>
#include <charconv>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include <fmt/core.h>

#include "herald/support/diagnostics.h"
#include "herald/support/unicode.h"
#include "herald/tools/generate/generate.h"
#include "herald/tools/generate/import/graph_file.h"

namespace herald::generate {
namespace {

constexpr std::array<std::string_view, 5> markup_names{"quot", "amp", "apos", "lt", "gt"};
constexpr std::string_view markup = "\"&'<>";

constexpr char32_t first_latin_code = 0xA0;
constexpr std::array<std::string_view, 96> latin_names{
    "nbsp",   "iexcl",  "cent",   "pound",  "curren", "yen",    "brvbar", "sect",   "uml",    "copy",   "ordf",
    "laquo",  "not",    "shy",    "reg",    "macr",   "deg",    "plusmn", "sup2",   "sup3",   "acute",  "micro",
    "para",   "middot", "cedil",  "sup1",   "ordm",   "raquo",  "frac14", "frac12", "frac34", "iquest", "Agrave",
    "Aacute", "Acirc",  "Atilde", "Auml",   "Aring",  "AElig",  "Ccedil", "Egrave", "Eacute", "Ecirc",  "Euml",
    "Igrave", "Iacute", "Icirc",  "Iuml",   "ETH",    "Ntilde", "Ograve", "Oacute", "Ocirc",  "Otilde", "Ouml",
    "times",  "Oslash", "Ugrave", "Uacute", "Ucirc",  "Uuml",   "Yacute", "THORN",  "szlig",  "agrave", "aacute",
    "acirc",  "atilde", "auml",   "aring",  "aelig",  "ccedil", "egrave", "eacute", "ecirc",  "euml",   "igrave",
    "iacute", "icirc",  "iuml",   "eth",    "ntilde", "ograve", "oacute", "ocirc",  "otilde", "ouml",   "divide",
    "oslash", "ugrave", "uacute", "ucirc",  "uuml",   "yacute", "thorn",  "yuml"};

/// `name` is what stands between & and ;.
std::optional<char32_t> code_of_entity(std::string_view name) {
    if (const auto* found = std::ranges::find(markup_names, name); found != markup_names.end()) {
        return markup[found - markup_names.begin()];
    }
    if (const auto* found = std::ranges::find(latin_names, name); found != latin_names.end()) {
        return first_latin_code + static_cast<char32_t>(found - latin_names.begin());
    }
    if (!name.starts_with('#')) return std::nullopt;
    const bool hexadecimal = name.starts_with("#x") || name.starts_with("#X");
    name.remove_prefix(hexadecimal ? 2 : 1);
    std::uint32_t code = 0;
    const auto [end, error] = std::from_chars(name.data(), name.data() + name.size(), code, hexadecimal ? 16 : 10);
    if (error != std::errc{} || end != name.data() + name.size() || !is_character(code)) return std::nullopt;
    return code;
}

/// Returns `text` with HTML's numbered entities, and its named ones of XML and Latin-1, decoded to UTF-8. Any other &
/// stays as it is.
std::string without_entities(std::string_view text) {
    constexpr std::size_t longest_entity = 12;
    std::string plain;
    while (!text.empty()) {
        const std::size_t end =
            text.starts_with('&') ? text.substr(0, longest_entity).find(';') : std::string_view::npos;
        const auto code = end == std::string_view::npos ? std::nullopt : code_of_entity(text.substr(1, end - 1));
        if (code) {
            append_utf8(plain, *code);
        } else {
            plain += text.front();
        }
        text.remove_prefix(code ? end + 1 : 1);
    }
    return plain;
}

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
        if (!has_graph) file_.fail("is neither GraphML nor GML nor SNDlib: it has no \"graph [\" and no \"NODES (\"");
    }

  private:
    struct Entry {
        std::size_t offset = 0;
        std::string_view key;
        std::optional<std::string_view> value;  ///< Nothing for a list, whose entries come next.

        [[nodiscard]] bool is_list_of(std::string_view name) const { return !value && same_but_for_case(key, name); }
    };

    /// The bytes of the space that is next, if one is. So counts a comma, unless it is inside a word such as 1,5.
    [[nodiscard]] std::size_t blank() const {
        const auto is_space = [](char c) { return c == ' ' || (c >= '\t' && c <= '\r'); };
        const char first = text_[at_];
        if (is_space(first)) return 1;
        if (first == ',') return at_ + 1 == text_.size() || is_space(text_[at_ + 1]) || text_[at_ + 1] == ']' ? 1 : 0;
        if (static_cast<unsigned char>(first) < 0x80) return 0;
        for (const std::string_view space : {"\u00A0", "\u200B", "\u2028", "\u3000", "\uFEFF"}) {
            if (text_.substr(at_).starts_with(space)) return space.size();
        }
        return 0;
    }

    /// The next character that is neither space nor comment.
    std::optional<char> peek() {
        while (at_ < text_.size()) {
            const std::string_view rest = text_.substr(at_);
            if (const std::size_t bytes = blank(); bytes > 0) {
                at_ += bytes;
            } else if (rest.starts_with('#') || rest.starts_with("//")) {
                at_ = text_.find_first_of("\r\n", at_);
            } else if (rest.starts_with("/*")) {
                const std::size_t close = rest.find("*/", 2);
                if (close == std::string_view::npos) file_.fail(at_, "a comment begins that is not closed");
                at_ += close + 2;
            } else {
                return rest.front();
            }
        }
        return std::nullopt;
    }

    std::string_view take_word() {
        const std::size_t start = at_;
        while (at_ < text_.size() && text_[at_] != '[' && text_[at_] != ']' && text_[at_] != '"' && blank() == 0) ++at_;
        return text_.substr(start, at_ - start);
    }

    /// A word, or a text between straight, single or curly quotes.
    std::string_view take_value() {
        if (text_[at_] >= '0' && text_[at_] <= '9') return take_word();
        using Marks = std::pair<std::string_view, std::string_view>;
        for (const auto& [open, close] : {Marks{"\"", "\""}, Marks{"'", "'"}, Marks{"\u201C", "\u201D"}}) {
            if (!text_.substr(at_).starts_with(open)) continue;
            const std::size_t start = at_ + open.size();
            const std::size_t end = text_.find(close, start);
            const std::string_view inside = text_.substr(start, end - start);
            // Otherwise a stray apostrophe would swallow the nodes up to the next one.
            if (end == std::string_view::npos || (open != "\"" && inside.find_first_of("\r\n") < inside.size())) {
                file_.fail(at_, "a text begins that has no closing quote");
            }
            at_ = end + close.size();
            return inside;
        }
        return take_word();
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
            entry.value = take_value();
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

    /// Counting is many times quicker than reading, so a graph that is too large is refused sooner.
    void count_elements(const Entry& graph) {
        const std::size_t start = at_;
        std::size_t nodes = 0;
        std::size_t edges = 0;
        while (const std::optional<Entry> entry = next(&graph)) {
            nodes += entry->is_list_of("node") ? 1 : 0;
            edges += entry->is_list_of("edge") ? 1 : 0;
            file_.check_counts(nodes, edges);
            skip(*entry);
        }
        at_ = start;
    }

    void read_graph(const Entry& graph) {
        if (text_.size() > most_routers) count_elements(graph);
        while (const std::optional<Entry> entry = next(&graph)) {
            if (entry->is_list_of("node")) {
                Element& node = add(*entry, file_.nodes);
                node.id = without_zero_fraction(take_id(node, "id"));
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
        Element& element = file_.add(elements, list.offset);
        while (const std::optional<Entry> entry = next(&list)) {
            if (entry->value) {
                keep(element, std::string(entry->key), *entry->value);
                continue;
            }
            file_.check_length(entry->offset, entry->key);
            while (const std::optional<Entry> inner = next(&*entry)) {
                if (inner->value) keep(element, fmt::format("{}.{}", entry->key, inner->key), *inner->value);
                skip(*inner);
            }
        }
        return element;
    }

    /// NetworkX writes a list or a tuple by repeating its key.
    void keep(Element& element, std::string name, std::string_view value) const {
        if (value == "_networkx_list_start") return;
        const auto known = std::ranges::find(element.attributes, name, &Attribute::name);
        if (known == element.attributes.end()) {
            file_.add_attribute(element, std::move(name), without_entities(value));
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
