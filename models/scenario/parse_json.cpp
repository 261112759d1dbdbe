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
            const std::uint32_t index = add_node(JsonNode::none, JsonNode::none);
            read_value(top.get_value(), index);
            return index;
        } catch (const simdjson::simdjson_error& error) {
            if (error.error() == simdjson::MEMALLOC) throw std::bad_alloc();
            if (error.error() == simdjson::STRING_ERROR) {
                throw SyntaxError(last_string_, "not valid JSON: a bad escape in this text; write a backslash as \\\\");
            }
            fail_after_last_token();
        }
    }

  private:
    /// `previous` is the parent's last child so far, if any.
    std::uint32_t add_node(std::uint32_t parent, std::uint32_t previous) {
        const auto index = static_cast<std::uint32_t>(nodes_.size());
        JsonNode& node = nodes_.emplace_back();
        node.parent = parent;
        node.text = text_index_;
        if (previous != JsonNode::none) {
            nodes_[previous].next = index;
        } else if (parent != JsonNode::none) {
            nodes_[parent].first_child = index;
        }
        return index;
    }

    void read_value(ondemand::value value, std::uint32_t index) {
        std::string_view token = value.raw_json_token();
        JsonNode& node = nodes_[index];
        if (token.starts_with('"')) {
            node.kind = JsonKind::string;
            node.value_escaped = accept_string(token.data() + 1, node.value);
            if (node.value_escaped) {
                node.value.size = keep(value.get_string());
            } else {
                // A string that is left unread would be taken for a key if a colon followed it.
                value.get_raw_json_string().value();
            }
            return;
        }
        while (!token.empty() && static_cast<unsigned char>(token.back()) <= ' ') token.remove_suffix(1);
        const JsonKind kind = kind_of(token);
        node.kind = kind;
        node.value = {offset_of(token.data()), static_cast<std::uint32_t>(token.size())};
        accepted_ = offset_of(token.data()) + token.size();
        if (kind == JsonKind::object) read_members(value.get_object(), index);
        if (kind == JsonKind::list) read_elements(value.get_array(), index);
    }

    void read_members(ondemand::object object, std::uint32_t parent) {
        std::uint32_t child = JsonNode::none;
        for (ondemand::field field : object) {
            child = add_node(parent, child);
            JsonNode& node = nodes_[child];
            node.key_escaped = accept_string(field.key().raw(), node.key);
            if (node.key_escaped) node.key.size = keep(field.unescaped_key());
            read_value(field.value(), child);
        }
    }

    void read_elements(ondemand::array array, std::uint32_t parent) {
        std::uint32_t child = JsonNode::none;
        for (const ondemand::value element : array) {
            child = add_node(parent, child);
            read_value(element, child);
        }
    }

    [[nodiscard]] JsonKind kind_of(std::string_view token) const {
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

    /// Sets `token` to what is between the quotes, given the byte after the first. Returns whether it has an escape.
    bool accept_string(const char* first, JsonNode::Token& token) {
        bool escaped = false;
        const char* last = first;
        for (; *last != '"'; ++last) {
            if (*last != '\\') continue;
            escaped = true;
            ++last;
        }
        token = {offset_of(first), static_cast<std::uint32_t>(last - first)};
        last_string_ = offset_of(first) - 1;
        accepted_ = offset_of(last) + 1;
        return escaped;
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
