#include "herald/models/scenario/parse_json.h"

#include <algorithm>
#include <limits>
#include <utility>

#include <simdjson.h>

#include "herald/models/scenario/diagnostics.h"
#include "herald/models/scenario/quantity.h"
#include "herald/models/scenario/source.h"
#include "herald/models/scenario/strict_json.h"
#include "herald/models/scenario/unicode.h"

namespace herald {
namespace {

namespace ondemand = simdjson::ondemand;

/// Copies the structure of the document's last text into its nodes.
class NodeBuilder {
  public:
    explicit NodeBuilder(Document& document)
        : nodes_(document.nodes),
          text_(document.texts.back()),
          text_index_(static_cast<std::uint16_t>(document.texts.size() - 1)) {}

    std::uint32_t run() {
        ondemand::parser parser;
        try {
            ondemand::document top =
                parser.iterate(text_.content.data(), text_.content.size(), text_.content.capacity());
            return add_value(top.get_value(), {});
        } catch (const simdjson::simdjson_error& error) {
            if (error.error() == simdjson::MEMALLOC) throw std::bad_alloc();
            if (error.error() == simdjson::STRING_ERROR) {
                throw SyntaxError(last_string_, "not valid JSON: a bad escape in this text; write a backslash as \\\\");
            }
            fail_after_last_token();
        }
    }

  private:
    /// `node` brings the key and the parent.
    std::uint32_t add_value(ondemand::value value, JsonNode node) {
        std::string_view token = value.raw_json_token();
        while (!token.empty() && static_cast<unsigned char>(token.back()) <= ' ') token.remove_suffix(1);
        node.text = text_index_;
        node.kind = kind_of(token);
        node.value = accept(token);
        if (node.kind == JsonKind::string) {
            node.value = inside_quotes(token.data() + 1);
            node.value_escaped = has_escape(node.value);
            if (node.value_escaped) {
                node.value.size = keep(value.get_string());
            } else {
                // A string that is left unread would be taken for a key if a colon followed it.
                value.get_raw_json_string().value();
            }
        }
        const auto index = static_cast<std::uint32_t>(nodes_.size());
        nodes_.push_back(node);
        if (node.kind == JsonKind::object) add_members(value.get_object(), index);
        if (node.kind == JsonKind::list) add_elements(value.get_array(), index);
        return index;
    }

    void add_members(ondemand::object object, std::uint32_t parent) {
        std::uint32_t previous = JsonNode::none;
        for (ondemand::field field : object) {
            JsonNode node;
            node.parent = parent;
            node.key = inside_quotes(field.key().raw());
            node.key_escaped = has_escape(node.key);
            if (node.key_escaped) node.key.size = keep(field.unescaped_key());
            link(parent, previous, add_value(field.value(), node));
        }
    }

    void add_elements(ondemand::array array, std::uint32_t parent) {
        std::uint32_t previous = JsonNode::none;
        JsonNode node;
        node.parent = parent;
        for (const ondemand::value element : array) link(parent, previous, add_value(element, node));
    }

    void link(std::uint32_t parent, std::uint32_t& previous, std::uint32_t child) {
        (previous == JsonNode::none ? nodes_[parent].first_child : nodes_[previous].next) = child;
        previous = child;
    }

    [[nodiscard]] JsonKind kind_of(std::string_view token) const {
        if (token.starts_with('"')) return JsonKind::string;
        if (token == "{") return JsonKind::object;
        if (token == "[") return JsonKind::list;
        if (token == "true" || token == "false") return JsonKind::boolean;
        if (token == "null") return JsonKind::null;
        if (token == "NaN" || parse_decimal(token)) return JsonKind::number;
        throw SyntaxError(offset_of(token.data()),
                          "not valid JSON: expected a number, text in double quotes, true, false, null, a list or an "
                          "object, found " +
                              excerpt(token));
    }

    [[nodiscard]] std::uint32_t offset_of(const char* byte) const {
        return static_cast<std::uint32_t>(byte - text_.content.data());
    }

    JsonNode::Token accept(std::string_view token) {
        accepted_ = offset_of(token.data()) + token.size();
        return {offset_of(token.data()), static_cast<std::uint32_t>(token.size())};
    }

    /// `first` is the byte after an opening quote.
    JsonNode::Token inside_quotes(const char* first) {
        const char* last = first;
        while (*last != '"') last += *last == '\\' ? 2 : 1;
        last_string_ = offset_of(first) - 1;
        accepted_ = offset_of(last) + 1;
        return {offset_of(first), static_cast<std::uint32_t>(last - first)};
    }

    [[nodiscard]] bool has_escape(JsonNode::Token token) const {
        return std::string_view(&text_.content[token.offset], token.size).find('\\') != std::string_view::npos;
    }

    std::uint32_t keep(std::string_view unescaped) {
        text_.unescaped.emplace_back(unescaped);
        return static_cast<std::uint32_t>(text_.unescaped.size() - 1);
    }

    /// Brackets and quotes are known to match, so the fault is in what stands between two values.
    [[noreturn]] void fail_after_last_token() const {
        const std::string_view content = text_.content;
        std::size_t at = content.find_first_not_of(" \t\r\n]}", accepted_);
        if (at != std::string_view::npos && content[at] == ',') at = content.find_first_not_of(" \t\r\n", at + 1);
        if (at == std::string_view::npos) at = accepted_;
        const std::string_view line = content.substr(at, content.find_first_of("\r\n", at) - at);
        throw SyntaxError(
            at, "not valid JSON: a comma, a colon or the quotes of a key are missing or misplaced at " + excerpt(line));
    }

    std::vector<JsonNode>& nodes_;
    JsonText& text_;
    std::uint16_t text_index_;
    std::size_t accepted_ = 0;  ///< The end of the last token that was in order.
    std::size_t last_string_ = 0;
};

}  // namespace

Json parse_json(Document& document, std::string name, std::string_view bytes, bool is_file) {
    if (bytes.size() > max_source_bytes) throw InputError(printable(name) + ": is larger than the limit of 1 GiB");
    if (document.texts.size() > std::numeric_limits<decltype(JsonNode::text)>::max()) {
        throw InputError(printable(name) + ": there are too many files and flags");
    }
    document.texts.push_back({std::move(name), is_file, to_utf8(bytes, simdjson::SIMDJSON_PADDING), {}});
    try {
        const std::size_t values = document.nodes.size() + make_strict_json(document.texts.back().content);
        if (values > max_json_values) throw SyntaxError(0, "the files together hold more than 50,000,000 values");
        // Room to spare, so that a workload after a huge topology does not copy all the nodes.
        if (values > document.nodes.capacity()) document.nodes.reserve(values + values / 4);
        return {document, NodeBuilder(document).run()};
    } catch (const SyntaxError& error) {
        const Place place{static_cast<std::uint32_t>(document.texts.size() - 1),
                          static_cast<std::uint32_t>(error.offset)};
        throw InputError(Locator(document)(place) + ": " + error.what());
    }
}

}  // namespace herald
