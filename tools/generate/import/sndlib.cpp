#include <algorithm>
#include <array>
#include <cmath>

#include <fmt/core.h>

#include "herald/support/quantity.h"
#include "herald/support/trimmed.h"
#include "herald/support/wording.h"
#include "herald/tools/generate/import/xml.h"

// The networks of SNDlib, the Survivable Network Design Library, as XML and in its native text.

namespace herald::generate {
namespace {

/// The figures of a link, in the order and with the names of the native format.
constexpr std::array<std::string_view, 4> link_figures{"pre_installed_capacity", "pre_installed_capacity_cost",
                                                       "routing_cost", "setup_cost"};

/// What a file says of its nodes' x and y.
enum class Coordinates : std::uint8_t { unstated, degrees, drawing };

/// If x and y are degrees, this repeats them as the longitude and the latitude, from which lengths follow.
void interpret_coordinates(Coordinates stated, GraphFile& file) {
    const auto exceeds = [](const Attribute& axis) {
        const std::optional<Decimal> number = parse_decimal(trimmed(axis.value));
        return number && std::abs(number->to_double()) > (axis.name == "x" ? 180 : 90);
    };
    const auto is_off_globe = [&](const Element& node) { return std::ranges::any_of(node.attributes, exceeds); };
    file.has_drawing_coordinates =
        stated == Coordinates::drawing ||
        (stated == Coordinates::unstated && std::ranges::any_of(file.nodes.list, is_off_globe));
    if (file.has_drawing_coordinates) return;
    for (Element& node : file.nodes.list) {
        for (std::size_t axis = 0, axes = node.attributes.size(); axis < axes; ++axis) {
            const Attribute given = node.attributes[axis];
            file.add_attribute(node, given.name == "x" ? "longitude" : "latitude", given.value);
        }
    }
}

void conclude(Coordinates coordinates, std::size_t demands, GraphFile& file) {
    if (file.nodes.list.empty()) file.fail("is an SNDlib network without nodes");
    if (file.edges.list.empty()) {
        file.fail("is an SNDlib file without links, as a matrix of demands is; import the network's own file");
    }
    interpret_coordinates(coordinates, file);
    if (demands == 0) return;
    file.note(
        fmt::format("left out {} for classical traffic; --workload chooses the requests", counted(demands, "demand")));
}

pugi::xml_node child_of(pugi::xml_node parent, std::string_view tag) {
    return parent.find_child([&](pugi::xml_node child) { return has_tag(child, tag); });
}

/// Returns the elements `tag` inside all the elements `group` of `parent`.
std::vector<pugi::xml_node> members_of(pugi::xml_node parent, std::string_view group, std::string_view tag) {
    std::vector<pugi::xml_node> members;
    for (const pugi::xml_node list : parent.children()) {
        if (!has_tag(list, group)) continue;
        for (const pugi::xml_node member : list.children()) {
            if (has_tag(member, tag)) members.push_back(member);
        }
    }
    return members;
}

std::string required_text(pugi::xml_node parent, std::string_view tag, const GraphFile& file) {
    std::string text(trimmed(text_of(child_of(parent, tag))));
    if (text.empty()) file.fail(offset_of(parent), fmt::format("this <{}> has no <{}>", tag_of(parent), tag));
    return text;
}

Coordinates stated_coordinates(pugi::xml_node nodes, const GraphFile& file) {
    const std::string_view type = trimmed(attribute_of(nodes, "coordinatesType").value());
    if (type.empty()) return Coordinates::unstated;
    if (same_but_for_case(type, "geographical")) return Coordinates::degrees;
    if (same_but_for_case(type, "pixel")) return Coordinates::drawing;
    file.fail(offset_of(nodes),
              fmt::format(R"("coordinatesType" is {}, and must be "geographical" or "pixel")", in_quotes(type)));
}

/// Splits the native format into words and single brackets. Commas count as spaces, and # begins a comment.
class SndlibWords {
  public:
    explicit SndlibWords(std::string_view text) : text_(text) { take(); }

    /// Returns the next word, which is empty at the end of the text.
    [[nodiscard]] std::string_view next() const { return text_.substr(start_, end_ - start_); }
    [[nodiscard]] std::size_t offset() const { return start_; }
    [[nodiscard]] bool next_starts_line() const { return starts_line_; }

    /// Returns the next word, and moves on.
    std::string_view take() {
        const std::string_view word = next();
        starts_line_ = false;
        for (start_ = end_; start_ < text_.size();) {
            starts_line_ = starts_line_ || text_[start_] == '\n' || text_[start_] == '\r';
            if (text_[start_] == '#') {
                start_ = end_of_line();
            } else if (const std::size_t bytes = space_at(start_); bytes > 0) {
                start_ += bytes;
            } else {
                break;
            }
        }
        end_ = start_;
        while (end_ < text_.size() && !is_bracket(text_[end_]) && space_at(end_) == 0) ++end_;
        if (end_ == start_ && end_ < text_.size()) ++end_;
        return word;
    }

    /// Returns the line from the next word on, and moves past it.
    std::string_view take_line() {
        end_ = end_of_line();
        return take();
    }

  private:
    static bool is_bracket(char character) { return character == '(' || character == ')'; }

    [[nodiscard]] std::size_t end_of_line() const {
        return std::min(text_.find_first_of("\r\n", start_), text_.size());
    }

    /// Returns the bytes of the space at `at`, or 0 if there is none.
    [[nodiscard]] std::size_t space_at(std::size_t at) const {
        // The last of these is the end-of-file mark of DOS.
        if (std::string_view(" \t\r\n\f\v,\x1A").find(text_[at]) != std::string_view::npos) return 1;
        if (static_cast<unsigned char>(text_[at]) < 0x80) return 0;
        for (const std::string_view space : {"\u00A0", "\u200B", "\u3000", "\uFEFF"}) {
            if (text_.substr(at).starts_with(space)) return space.size();
        }
        return 0;
    }

    std::string_view text_;
    std::size_t start_ = 0;
    std::size_t end_ = 0;
    bool starts_line_ = false;
};

/// The native format is a heading and then sections, each a name and its entries in round brackets.
class SndlibTextReader {
  public:
    explicit SndlibTextReader(GraphFile& file) : file_(file), words_(file.text) {}

    void read() {
        if (words_.next().starts_with('?')) read_heading();
        std::size_t demands = 0;
        while (!words_.next().empty()) {
            const std::size_t start = words_.offset();
            if (words_.next().starts_with('?')) file_.fail(start, "a second network begins; keep only one in the file");
            const std::string_view name = take_word("the name of a section, such as NODES");
            const auto is = [&](std::string_view known) { return same_but_for_case(name, known); };
            expect("(", fmt::format("after {}", in_quotes(name)));
            if (is("NODES") || is("LINKS")) {
                while (has_entry(start, name)) is("NODES") ? read_node() : read_link();
            } else if (is("DEMANDS") || is("META") || is("ADMISSIBLE_PATHS")) {
                const std::size_t groups = skip_group(start, name);
                if (is("DEMANDS")) demands += groups;
            } else {
                file_.fail(start, fmt::format("SNDlib has no section {}; it has META, NODES, LINKS, DEMANDS and "
                                              "ADMISSIBLE_PATHS",
                                              in_quotes(name)));
            }
        }
        conclude(Coordinates::unstated, demands, file_);
    }

  private:
    void read_heading() {
        const std::size_t start = words_.offset();
        const std::string_view heading = words_.take_line();
        constexpr std::string_view key = "type:";
        if (heading.find(key) == std::string_view::npos) return;
        const std::string_view rest = heading.substr(heading.find(key) + key.size());
        const std::string_view type = trimmed(rest.substr(0, rest.find(';')));
        if (same_but_for_case(type, "network")) return;
        file_.fail(start,
                   fmt::format(R"(is an SNDlib file of the type {}, and a "network" is needed)", in_quotes(type)));
    }

    [[noreturn]] void fail_for(std::string_view wanted) const {
        const std::string found = words_.next().empty() ? "the end of the file" : in_quotes(words_.next());
        file_.fail(words_.offset(), fmt::format("SNDlib needs {}, not {}", wanted, found));
    }

    std::string_view take_word(std::string_view wanted) {
        if (words_.next().empty() || words_.next() == "(" || words_.next() == ")") fail_for(wanted);
        file_.check_length(words_.offset(), words_.next());
        return words_.take();
    }

    void expect(std::string_view bracket, std::string_view place) {
        if (words_.next() != bracket) fail_for(fmt::format(R"("{}" {})", bracket, place));
        words_.take();
    }

    /// Returns false, after taking the closing bracket, at the end of the group that began at `start`.
    bool has_entry(std::size_t start, std::string_view name) {
        if (words_.next().empty()) file_.fail(start, fmt::format("the file ends inside {}", in_quotes(name)));
        if (words_.next() != ")") return true;
        words_.take();
        return false;
    }

    /// Passes the rest of an open group, and returns the number of groups directly inside it.
    std::size_t skip_group(std::size_t start, std::string_view name) {
        std::size_t groups = 0;
        for (std::size_t depth = 1; depth > 0;) {
            if (!has_entry(start, name)) {
                --depth;
            } else if (words_.take() == "(" && ++depth == 2) {
                ++groups;
            }
        }
        return groups;
    }

    /// ID [( X Y )]
    void read_node() {
        Element& node = file_.add(file_.nodes, words_.offset());
        node.id = take_word("the id of a node");
        if (words_.next() != "(") {
            if (words_.next_starts_line() || words_.next() == ")" || words_.next().empty()) return;
            fail_for(
                fmt::format(R"x("(" or a new line after the node {}, as an id has no spaces)x", in_quotes(node.id)));
        }
        words_.take();
        if (words_.next() != ")") {
            file_.add_attribute(node, "x", std::string(take_word("a longitude")));
            file_.add_attribute(node, "y",
                                std::string(take_word(fmt::format("the latitude of {}", in_quotes(node.id)))));
        }
        expect(")", fmt::format("after the two coordinates of {}", in_quotes(node.id)));
    }

    /// ID ( SOURCE TARGET ) [four figures [( modules )]]
    void read_link() {
        Element& edge = file_.add(file_.edges, words_.offset());
        const std::string_view id = take_word("the id of a link");
        const std::string link = "the link " + in_quotes(id);
        expect("(", "after the id of " + link);
        edge.source = take_word("the source of " + link);
        edge.target = take_word("the target of " + link);
        expect(")", "after the two nodes of " + link);
        if (words_.next_starts_line() || !parse_decimal(words_.next())) return;
        for (const std::string_view figure : link_figures) {
            if (!parse_decimal(words_.next())) fail_for(fmt::format("a number for the {} of {}", figure, link));
            file_.add_attribute(edge, std::string(figure), std::string(words_.take()));
        }
        if (words_.next() != "(") return;
        for (words_.take(); words_.next() != ")"; words_.take()) {
            if (parse_decimal(words_.next()) || words_.next() == "UNLIMITED") continue;
            fail_for(fmt::format(R"x(a number or ")" among the modules of {})x", link));
        }
        words_.take();
    }

    GraphFile& file_;
    SndlibWords words_;
};

}  // namespace

void read_sndlib_xml(pugi::xml_node network, GraphFile& file) {
    const pugi::xml_node structure = child_of(network, "networkStructure");
    if (!structure) file.fail(offset_of(network), "this <network> has no <networkStructure>, as one of SNDlib has");
    for (const pugi::xml_node xml : members_of(structure, "nodes", "node")) {
        Element& node = file.add(file.nodes, offset_of(xml));
        node.id = trimmed(attribute_of(xml, "id").value());
        if (node.id.empty()) file.fail(node.offset, R"(this <node> has no "id")");
        const pugi::xml_node coordinates = child_of(xml, "coordinates");
        if (!coordinates) continue;
        for (const char* axis : {"x", "y"}) file.add_attribute(node, axis, required_text(coordinates, axis, file));
    }
    for (const pugi::xml_node xml : members_of(structure, "links", "link")) {
        Element& edge = file.add(file.edges, offset_of(xml));
        edge.source = required_text(xml, "source", file);
        edge.target = required_text(xml, "target", file);
        const pugi::xml_node installed = child_of(xml, "preInstalledModule");
        const std::array figures{child_of(installed, "capacity"), child_of(installed, "cost"),
                                 child_of(xml, "routingCost"), child_of(xml, "setupCost")};
        for (std::size_t index = 0; index < figures.size(); ++index) {
            if (figures[index]) file.add_attribute(edge, std::string(link_figures[index]), text_of(figures[index]));
        }
    }
    conclude(stated_coordinates(child_of(structure, "nodes"), file), members_of(network, "demands", "demand").size(),
             file);
}

bool is_sndlib_text(std::string_view text) {
    SndlibWords words(text);
    const std::string_view first = words.take();
    if (first.starts_with('?')) return same_but_for_case(first == "?" ? words.next() : first.substr(1), "SNDlib");
    return (same_but_for_case(first, "NODES") || same_but_for_case(first, "META")) && words.next() == "(";
}

void parse_sndlib_text(GraphFile& file) { SndlibTextReader(file).read(); }

}  // namespace herald::generate
