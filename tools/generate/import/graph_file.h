#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "herald/support/source.h"

namespace herald::generate {

/// In bytes, for an id, a label, a length, a coordinate and the name of an attribute. Each may be copied or read again
/// for every edge.
inline constexpr std::size_t longest_graph_text = 1000;
/// Of one node or edge, and the keys of a GraphML file.
inline constexpr std::size_t most_attributes = 1000;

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

    /// Those of the attributes that any element has, sorted.
    [[nodiscard]] std::vector<std::string_view> attribute_names() const;
    /// The first of `wanted` that is the name of an attribute, in whatever case; as the file spells it, and respelled.
    /// Empty if none is.
    std::string first_named(std::initializer_list<std::string_view> wanted);
    /// Gives `name` to the attributes that differ from it only in case, unless an element has two such.
    void respell(const std::string& name);
};

/// A graph as it was saved, and what there is to tell the user about it.
struct GraphFile {
    std::string name;
    std::string text;  ///< In UTF-8.
    Elements nodes;
    Elements edges;
    std::vector<std::string> notes;

    /// Adds to `nodes` or `edges`. These fail past a limit.
    Element& add(Elements& elements, std::size_t offset);
    void add_attribute(Element& element, std::string attribute, std::string content) const;
    void check_counts(std::size_t node_count, std::size_t edge_count) const;
    void check_length(std::size_t offset, std::string_view piece) const;

    /// Without the space around it. Nothing if it is absent or blank.
    [[nodiscard]] std::optional<std::string_view> value(const Elements& elements, const Element& element,
                                                        std::string_view attribute) const;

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

/// The size of `text` if all of it is UTF-8.
std::size_t end_of_utf8(std::string_view text);

/// `6` for an id such as `6.0`, and any other as it is.
std::string_view without_zero_fraction(std::string_view id);

}  // namespace herald::generate
