#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "herald/models/scenario/source.h"

namespace herald::generate {

struct Attribute {
    std::string name;
    std::string value;
};

/// A node or an edge, as its file gives it.
struct Element {
    std::size_t offset = 0;  ///< Where it begins in the text.
    std::string id;          ///< Of a node.
    std::string source;      ///< The ids of an edge's two nodes.
    std::string target;
    std::vector<Attribute> attributes;
};

/// All the nodes, or all the edges.
struct Elements {
    std::vector<Element> list;
    std::vector<Attribute> defaults;

    /// Without the space around it. Nothing if it is absent or blank.
    [[nodiscard]] std::optional<std::string_view> value(const Element& element, std::string_view name) const;
    /// Those of the attributes that any element has, sorted.
    [[nodiscard]] std::vector<std::string_view> attribute_names() const;
    /// The first of `wanted` that is the name of an attribute, in whatever case; as the file spells it. Empty if none
    /// is.
    [[nodiscard]] std::string first_named(std::initializer_list<std::string_view> wanted) const;
};

/// A graph as it was saved, and what there is to tell the user about it.
struct GraphFile {
    std::string name;
    std::string text;  ///< In UTF-8.
    Elements nodes;
    Elements edges;
    std::vector<std::string> notes;

    void note(std::string_view remark);
    /// These throw `InputError`.
    [[noreturn]] void fail(std::string_view cause) const;
    [[noreturn]] void fail(std::size_t offset, std::string_view cause) const;
};

/// Tells the format and the encoding from the content.
GraphFile read_graph_file(const Source& source);

/// Each fills in the elements of `file` from its text.
void parse_graphml(GraphFile& file);
void parse_gml(GraphFile& file);

std::string_view trimmed(std::string_view text);

}  // namespace herald::generate
