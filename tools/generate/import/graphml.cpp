#include <algorithm>
#include <unordered_map>

#include <fmt/core.h>

#include "herald/support/diagnostics.h"
#include "herald/support/trimmed.h"
#include "herald/support/wording.h"
#include "herald/tools/generate/import/xml.h"

namespace herald::generate {
namespace {

/// The parser holds them all at once, however they are nested. The largest graph may have 7 attributes an element.
constexpr std::size_t most_xml_tags = 50'000'000;

class GraphmlReader {
  public:
    explicit GraphmlReader(GraphFile& file) : file_(file) {}

    void read(pugi::xml_node root) {
        if (!has_tag(root, "graphml")) {
            file_.fail(offset_of(root),
                       fmt::format("is XML, but of {}, not GraphML or an SNDlib network", in_quotes(root.name())));
        }
        for (const pugi::xml_node child : root.children()) {
            if (has_tag(child, "key")) read_key(child);
            if (has_tag(child, "graph")) graphs_.push_back(child);
        }
        if (graphs_.empty()) file_.fail("has no <graph>");
        if (graphs_.size() > 1) file_.fail(offset_of(graphs_[1]), "a second <graph> begins; keep only one in the file");
        // Reading one may add those inside it.
        for (std::size_t done = 0; done < graphs_.size();) read_graph(graphs_[done++]);
        if (graphs_.size() > 1) file_.note("the nodes of nested graphs are taken as if they were at the top");
    }

  private:
    std::string required(pugi::xml_node element, const char* attribute) const {
        const pugi::xml_attribute found = attribute_of(element, attribute);
        if (!found) {
            file_.fail(offset_of(element), fmt::format("this <{}> has no \"{}\"", tag_of(element), attribute));
        }
        return found.value();
    }

    /// Several keys may have one name: NetworkX makes one for each type of value.
    void read_key(pugi::xml_node key) {
        if (++keys_ > most_attributes) {
            file_.fail(offset_of(key), fmt::format("has more than {} keys", grouped(most_attributes)));
        }
        const std::string id = required(key, "id");
        const std::string name = attribute_of(key, "attr.name").as_string(id.c_str());
        const std::string_view domain = attribute_of(key, "for").as_string("all");
        for (const auto& [kind, table] : {std::pair("node", &node_keys_), std::pair("edge", &edge_keys_)}) {
            if (!same_but_for_case(domain, kind) && !same_but_for_case(domain, "all")) continue;
            (*table)[id] = name;
            Elements& elements = table == &node_keys_ ? file_.nodes : file_.edges;
            if (const auto default_value =
                    key.find_child([](pugi::xml_node child) { return has_tag(child, "default"); })) {
                elements.defaults.push_back({name, std::string(trimmed(text_of(default_value)))});
            }
        }
    }

    void read_graph(pugi::xml_node graph) {
        const auto count = [&](std::string_view tag) -> std::size_t {
            return std::count_if(graph.begin(), graph.end(), [&](pugi::xml_node child) { return has_tag(child, tag); });
        };
        file_.check_counts(count("node"), count("edge"));
        for (const pugi::xml_node child : graph.children()) {
            if (has_tag(child, "node")) {
                add(child, node_keys_, file_.nodes).id = required(child, "id");
            } else if (has_tag(child, "edge")) {
                Element& edge = add(child, edge_keys_, file_.edges);
                edge.source = required(child, "source");
                edge.target = required(child, "target");
            } else if (has_tag(child, "hyperedge")) {
                file_.fail(offset_of(child), "a <hyperedge> cannot be a link, which joins just two routers");
            }
        }
    }

    using Keys = std::unordered_map<std::string, std::string>;

    /// Data under a key that is not declared go by the key's id.
    Element& add(pugi::xml_node xml, const Keys& keys, Elements& elements) {
        Element& element = file_.add(elements, offset_of(xml));
        for (const pugi::xml_node child : xml.children()) {
            if (has_tag(child, "graph")) graphs_.push_back(child);
            if (!has_tag(child, "data")) continue;
            const std::string id = required(child, "key");
            const auto key = keys.find(id);
            file_.add_attribute(element, key == keys.end() ? id : key->second, text_of(child));
        }
        return element;
    }

    GraphFile& file_;
    std::size_t keys_ = 0;
    Keys node_keys_;
    Keys edge_keys_;
    std::vector<pugi::xml_node> graphs_;
};

}  // namespace

void parse_xml(GraphFile& file) {
    if (file.text.size() > most_xml_tags &&
        static_cast<std::size_t>(std::ranges::count(file.text, '<')) > most_xml_tags) {
        file.fail(fmt::format("has more than {} XML tags", grouped(most_xml_tags)));
    }
    pugi::xml_document document;
    const pugi::xml_parse_result result = document.load_buffer(
        file.text.data(), file.text.size(), pugi::parse_default | pugi::parse_doctype, pugi::encoding_utf8);
    if (!result) {
        file.fail(static_cast<std::size_t>(result.offset), fmt::format("is not whole XML: {}", result.description()));
    }
    // The parser would leave a use of one as it is written.
    for (const pugi::xml_node child : document.children()) {
        if (child.type() != pugi::node_doctype) continue;
        if (std::string_view(child.value()).find("<!ENTITY") == std::string_view::npos) continue;
        file.fail(offset_of(child), "declares XML entities, which are not expanded; write their values in place");
    }
    if (const pugi::xml_node second = document.document_element().next_sibling()) {
        file.fail(offset_of(second), "a second document begins; keep only one in the file");
    }
    const pugi::xml_node root = document.document_element();
    if (has_tag(root, "network")) return read_sndlib_xml(root, file);
    GraphmlReader(file).read(root);
}

}  // namespace herald::generate
