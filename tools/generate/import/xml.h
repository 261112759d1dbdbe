#pragma once

#include <string>
#include <string_view>

#include <pugixml.hpp>

#include "herald/support/diagnostics.h"
#include "herald/tools/generate/import/graph_file.h"

/// What the readers of GraphML and of SNDlib's XML share. Tags and attributes are found in any letter case.
namespace herald::generate {

/// Returns an element's tag, without a namespace's prefix.
inline std::string_view tag_of(pugi::xml_node element) {
    const std::string_view name = element.name();
    return name.substr(name.find(':') + 1);
}

inline bool has_tag(pugi::xml_node element, std::string_view tag) { return same_but_for_case(tag_of(element), tag); }

inline pugi::xml_attribute attribute_of(pugi::xml_node element, const char* name) {
    if (const pugi::xml_attribute exact = element.attribute(name)) return exact;
    return element.find_attribute([&](pugi::xml_attribute one) { return same_but_for_case(one.name(), name); });
}

inline std::size_t offset_of(pugi::xml_node element) { return static_cast<std::size_t>(element.offset_debug()); }

/// Returns all the text of an element, which a comment or a CDATA section splits in pieces.
inline std::string text_of(pugi::xml_node element) {
    std::string text;
    for (const pugi::xml_node piece : element.children()) text += piece.value();
    return text;
}

/// Fills in the elements of `file` from the `<network>` of an SNDlib file. Throws `InputError`.
void read_sndlib_xml(pugi::xml_node network, GraphFile& file);

}  // namespace herald::generate
