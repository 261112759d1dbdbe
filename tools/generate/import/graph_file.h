#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "herald/support/source.h"

namespace herald::generate {

/// The most bytes in an id, a label, a length, a coordinate or the name of an attribute. They are limited because each
/// may be copied or read again for every edge.
inline constexpr std::size_t longest_graph_text = 1000;
/// The most attributes of one node or edge, and the most keys of a GraphML file.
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

    /// Returns the sorted names of the attributes that any element has.
    [[nodiscard]] std::vector<std::string_view> attribute_names() const;
    /// Finds the first of `wanted` that names an attribute, in any letter case. Returns the file's spelling of it,
    /// after calling `respell` with that. Returns an empty string if there is none.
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
    bool has_drawing_coordinates = false;  ///< Whether the nodes' "x" and "y" are known not to be degrees.

    /// Appends an element to `nodes` or `edges`. This and the next three throw `InputError` when a limit is exceeded.
    Element& add(Elements& elements, std::size_t offset);
    void add_attribute(Element& element, std::string attribute, std::string content) const;
    void check_counts(std::size_t node_count, std::size_t edge_count) const;
    void check_length(std::size_t offset, std::string_view piece) const;

    /// Returns the element's attribute, or else the file's default for it, without surrounding spaces. Returns nothing
    /// if it is absent or blank.
    [[nodiscard]] std::optional<std::string_view> value(const Elements& elements, const Element& element,
                                                        std::string_view attribute) const;

    void note(std::string_view remark);
    /// Each throws an `InputError` that names the file, and the place of `offset` if that is given.
    [[noreturn]] void fail(std::string_view cause) const;
    [[noreturn]] void fail(std::size_t offset, std::string_view cause) const;
};

/// Reads a GraphML, GML or SNDlib file, and tells its format and encoding from the content. Throws `InputError` if it
/// cannot.
GraphFile read_graph_file(const Source& source);

/// Each fills in the elements of `file` from its text.
void parse_xml(GraphFile& file);
void parse_gml(GraphFile& file);
void parse_sndlib_text(GraphFile& file);

/// Whether `text` begins as a file in SNDlib's native format does.
bool is_sndlib_text(std::string_view text);

/// Returns the offset of the first byte that is not valid UTF-8, or the size of `text` if there is none.
std::size_t end_of_utf8(std::string_view text);

/// Returns `6` for an id such as `6.0`, and any other id as it is.
std::string_view without_zero_fraction(std::string_view id);

}  // namespace herald::generate
