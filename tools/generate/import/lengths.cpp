#include "herald/tools/generate/import/lengths.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <functional>
#include <map>
#include <numbers>

#include <fmt/core.h>

#include "herald/support/diagnostics.h"
#include "herald/support/quantity.h"
#include "herald/support/trimmed.h"
#include "herald/support/wording.h"

namespace herald::generate {
namespace {

constexpr double longest_link = 1e9;
constexpr double mean_earth_radius = 6'371'008.8;

/// NaN stands for a number that is missing. NetworkX writes NumPy's numbers to GML as in NP.FLOAT64(1.5).
std::optional<double> number_in(std::string_view text) {
    text = trimmed(text);
    if (same_but_for_case(text.substr(0, 8), "np.float") && text.ends_with(')')) {
        text.remove_prefix(text.find('(') + 1);
        text.remove_suffix(1);
    }
    if (text.starts_with('+')) text.remove_prefix(1);
    double number = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
    if (error != std::errc{} || end != text.data() + text.size()) return std::nullopt;
    return number;
}

/// Splits "1, 2" or "1 2", with or without brackets.
std::array<std::string_view, 2> halves_of(std::string_view text) {
    if ((text.starts_with('(') && text.ends_with(')')) || (text.starts_with('[') && text.ends_with(']'))) {
        text = trimmed(text.substr(1, text.size() - 2));
    }
    const std::size_t gap = text.find(text.find(',') == std::string_view::npos ? ' ' : ',');
    if (gap == std::string_view::npos) return {text, {}};
    return {trimmed(text.substr(0, gap)), trimmed(text.substr(gap + 1))};
}

std::string attributes_of(const Elements& elements) {
    constexpr std::size_t most = 12;
    const std::vector<std::string_view> names = elements.attribute_names();
    std::string list = names.empty() ? "no attributes" : in_quotes(names.front());
    for (std::size_t i = 1; i < std::min(names.size(), most); ++i) list += ", " + in_quotes(names[i]);
    return names.size() > most ? list + " and more" : list;
}

using Point = std::array<double, 2>;

/// By the haversine formula, on a sphere.
double great_circle(const Point& a, const Point& b) {
    constexpr double radian = std::numbers::pi / 180;
    const double north = std::sin((b[0] - a[0]) * radian / 2);
    const double east = std::sin((b[1] - a[1]) * radian / 2);
    const double haversine = north * north + std::cos(a[0] * radian) * std::cos(b[0] * radian) * east * east;
    return 2 * mean_earth_radius * std::asin(std::sqrt(std::min(haversine, 1.0)));
}

class LengthReader {
  public:
    LengthReader(std::span<EdgeFibre> edges, const FibreGraph& nodes, const LengthOptions& options, GraphFile& file)
        : edges_(edges), names_(nodes.names), junctions_(nodes.junctions), options_(options), file_(file) {}

    void measure_all() {
        if (!options_.attribute.empty()) return by_attribute(options_.attribute);
        if (!options_.lat_lon.empty()) return by_coordinates(halves_at_comma(options_.lat_lon), true);
        if (!options_.plane.empty()) return by_coordinates(halves_at_comma(options_.plane), false);

        if (const std::string name = file_.edges.first_named({"length", "distance", "dist"}); !name.empty()) {
            file_.note(fmt::format("lengths are the edges' {}", in_quotes(name)));
            return by_attribute(name);
        }
        if (file_.has_drawing_coordinates) {
            file_.fail(
                "the coordinates are those of a drawing, not degrees; give --plane x,y with the --unit that 1 stands "
                "for, or one --distance for all");
        }
        const std::string latitude = file_.nodes.first_named({"latitude", "lat"});
        const std::string longitude = file_.nodes.first_named({"longitude", "lon", "long", "lng"});
        if (latitude.empty() || longitude.empty() || options_.unit) {
            file_.fail(
                fmt::format("cannot tell the lengths of the links; give --length NAME or --plane NAME,NAME with "
                            "--unit, or --lat-lon "
                            "NAME,NAME, or one --distance for all\n  The edges have {}. The nodes have {}.",
                            attributes_of(file_.edges), attributes_of(file_.nodes)));
        }
        file_.note(fmt::format("lengths are great circles from the nodes' {} and {}; real fibre is longer",
                               in_quotes(latitude), in_quotes(longitude)));
        by_coordinates({latitude, longitude}, true);
    }

  private:
    /// The second is empty if one attribute holds both numbers.
    using Axes = std::array<std::string_view, 2>;

    static Axes halves_at_comma(std::string_view names) {
        return names.find(',') == std::string_view::npos ? Axes{names, {}} : halves_of(names);
    }

    void require(Elements& elements, std::string_view kind, std::string_view name) const {
        elements.respell(std::string(name));
        const std::vector<std::string_view> known = elements.attribute_names();
        if (std::ranges::binary_search(known, name)) return;
        file_.fail(fmt::format("no {0} has the attribute {1}; the {0}s have {2}{3}", kind, in_quotes(name),
                               attributes_of(elements), suggestion(name, known)));
    }

    [[nodiscard]] std::string name_of(const EdgeFibre& edge) const {
        return fmt::format("the edge between {} and {}", in_quotes(names_[edge.fibre.a]),
                           in_quotes(names_[edge.fibre.b]));
    }

    void by_attribute(const std::string& name) {
        require(file_.edges, "edge", name);
        bool unit_used = false;
        const auto length_of = [&](const EdgeFibre& edge) {
            const std::string_view text = file_.value(file_.edges, *edge.edge, name).value_or("nan");
            const std::optional<double> number = number_in(text);
            if (number && std::isnan(*number)) return *number;
            if (number && options_.unit) {
                unit_used = true;
                return *number * *options_.unit;
            }
            if (const auto own = parse_quantity(text, Unit::metres); own && !number) return own->to_double();
            file_.fail(edge.edge->offset,
                       fmt::format("the {} of {} is {}, {}", in_quotes(name), name_of(edge), in_quotes(text),
                                   number ? "in no known unit; give --unit, as in --unit km"
                                          : "and must be a number such as 1.5, or one with a unit such as 1.5 km"));
        };
        fill(length_of,
             [&](const EdgeFibre& edge) { return fmt::format("{} has no {}", name_of(edge), in_quotes(name)); });
        if (options_.unit && !unit_used) file_.note("--unit has no effect: the lengths have their own");
    }

    [[nodiscard]] Point place_of(std::size_t index, const Axes& axes, bool on_globe) const {
        const Element& node = file_.nodes.list[index];
        std::array<std::string_view, 2> texts{"nan", "nan"};
        if (!axes[1].empty()) {
            for (std::size_t axis = 0; axis < 2; ++axis)
                texts[axis] = file_.value(file_.nodes, node, axes[axis]).value_or("nan");
        } else if (const auto both = file_.value(file_.nodes, node, axes[0])) {
            texts = halves_of(*both);
        }
        Point point{};
        for (std::size_t axis = 0; axis < 2; ++axis) {
            const std::optional<double> number = number_in(texts[axis]);
            const double most = !on_globe ? std::numeric_limits<double>::max() : axis == 0 ? 90 : 360;
            if (number && !(std::abs(*number) > most)) {
                point[axis] = *number;
                continue;
            }
            const std::string_view name = axes[axes[1].empty() ? 0 : axis];
            const std::string rule =
                !number    ? axes[1].empty() ? "two numbers" : "a number such as 1.5"
                : on_globe ? fmt::format("a {0}itude from -{1} to {1} degrees", axis == 0 ? "lat" : "long", most)
                           : "finite";
            file_.fail(node.offset,
                       fmt::format("the {} of {} is {}, and must be {}", in_quotes(name), in_quotes(names_[index]),
                                   in_quotes(file_.value(file_.nodes, node, name).value_or("")), rule));
        }
        return point;
    }

    /// Puts each junction without coordinates at the centre of its neighbours, if at least two of those have some.
    void place_junctions(std::vector<Point>& places, bool on_globe) const {
        const auto is_placed = [&](std::uint32_t node) { return !std::isnan(places[node][0] + places[node][1]); };
        std::map<std::uint32_t, std::map<std::uint32_t, Point>> neighbours;
        for (const EdgeFibre& edge : edges_) {
            for (const auto& [own, other] :
                 {std::pair(edge.fibre.a, edge.fibre.b), std::pair(edge.fibre.b, edge.fibre.a)}) {
                if (junctions_[own] && !is_placed(own) && is_placed(other)) neighbours[own][other] = places[other];
            }
        }
        std::erase_if(neighbours, [](const auto& junction) { return junction.second.size() < 2; });
        for (const auto& [junction, around] : neighbours) {
            const Point& first = around.begin()->second;
            Point centre = first;
            for (const auto& [node, place] : around) {
                // A longitude is measured the short way round from the first.
                const double east = on_globe ? std::remainder(place[1] - first[1], 360) : place[1] - first[1];
                centre[0] += (place[0] - first[0]) / static_cast<double>(around.size());
                centre[1] += east / static_cast<double>(around.size());
            }
            places[junction] = centre;
        }
        if (neighbours.empty()) return;
        file_.note(
            fmt::format("placed {} without coordinates midway between the neighbours; --missing-length sets "
                        "the length of such links instead",
                        counted(neighbours.size(), "junction")));
    }

    void by_coordinates(const Axes& axes, bool on_globe) {
        require(file_.nodes, "node", axes[0]);
        if (!axes[1].empty()) require(file_.nodes, "node", axes[1]);
        if (!on_globe && !options_.unit) file_.fail("--plane needs --unit, as in --unit km");
        const double unit = options_.unit.value_or(1);
        std::vector<Point> places;
        places.reserve(names_.size());
        for (std::size_t node = 0; node < names_.size(); ++node) places.push_back(place_of(node, axes, on_globe));
        if (!options_.missing) place_junctions(places, on_globe);

        const auto unplaced = [&](std::uint32_t node) { return std::isnan(places[node][0] + places[node][1]); };
        const auto length_of = [&](const EdgeFibre& edge) {
            if (unplaced(edge.fibre.a) || unplaced(edge.fibre.b)) return std::nan("");
            const Point& a = places[edge.fibre.a];
            const Point& b = places[edge.fibre.b];
            return on_globe ? great_circle(a, b) : unit * std::hypot(b[0] - a[0], b[1] - a[1]);
        };
        fill(length_of, [&](const EdgeFibre& edge) {
            return fmt::format("{} has no length, as {} has no coordinates", name_of(edge),
                               in_quotes(names_[unplaced(edge.fibre.a) ? edge.fibre.a : edge.fibre.b]));
        });
    }

    /// `length_of` gives NaN where the file has none, and then `lack_of` says why.
    void fill(const std::function<double(const EdgeFibre&)>& length_of,
              const std::function<std::string(const EdgeFibre&)>& lack_of) {
        std::vector<const EdgeFibre*> lacking;
        for (EdgeFibre& edge : edges_) {
            double metres = length_of(edge);
            if (std::isnan(metres)) {
                lacking.push_back(&edge);
                metres = options_.missing.value_or(0);
            }
            if (metres < 0 || metres > longest_link) {
                file_.fail(edge.edge->offset,
                           fmt::format("{} is {} m long, and must be from 0 to 1e9 m", name_of(edge), metres));
            }
            edge.fibre.metres = std::round(metres * 1e3) / 1e3;
        }
        if (lacking.empty()) {
            if (options_.missing) file_.note("--missing-length has no effect: every edge has a length");
            return;
        }
        const std::string share = fmt::format("{} of {}", grouped(lacking.size()), counted(edges_.size(), "edge"));
        if (!options_.missing) {
            file_.fail(lacking.front()->edge->offset,
                       fmt::format("{}. The length of {} is unknown; give one with --missing-length, as in 10km",
                                   lack_of(*lacking.front()), share));
        }
        file_.note(fmt::format("--missing-length is the length of {}; for one, {}", share, lack_of(*lacking.front())));
    }

    std::span<EdgeFibre> edges_;
    std::span<const std::string> names_;
    const std::vector<bool>& junctions_;
    const LengthOptions& options_;
    GraphFile& file_;
};

}  // namespace

void measure(std::span<EdgeFibre> edges, const FibreGraph& nodes, const LengthOptions& options, GraphFile& file) {
    LengthReader(edges, nodes, options, file).measure_all();
}

}  // namespace herald::generate
