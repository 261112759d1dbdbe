#pragma once

#include <optional>
#include <span>

#include "herald/models/routes/route_search.h"

namespace herald::routes {

/// Finds long routes at a cost that follows their hops, in networks that a few routers cut apart: chains, rings and
/// trees of small clusters.
///
/// Routers are contracted one by one, and the paths through each become arcs between its neighbours. Any route is then
/// one sequence of arcs that rises to routers contracted later, and falls again.
class ContractionHierarchy {
  public:
    /// Builds the hierarchy of `map`. Returns nothing if its arcs would far outnumber the links, as in a grid.
    static std::optional<ContractionHierarchy> of(const FibreMap& map);

    /// The cheapest path from any of `starts` to any of `ends`, with their own costs counted. The path is empty if
    /// there is none, and nothing is returned if several tie. Of parallel links, only that of `FibreMap::hop_between`
    /// counts.
    std::optional<Path> only_cheapest(std::span<const Reached> starts, std::span<const Reached> ends);

  private:
    class Builder;

    /// The least known cost between two routers, and whether several paths have it.
    struct Distance {
        RouteCost cost;
        bool tied = false;

        friend Distance operator+(const Distance& a, const Distance& b) { return {a.cost + b.cost, a.tied || b.tied}; }
        /// Becomes `other`, and returns true, if that is cheaper.
        bool relax(const Distance& other);
    };

    /// A link, or two arcs: `parts[i]` touches `ends[i]`.
    struct Arc {
        Distance way;
        std::array<std::uint32_t, 2> ends{};
        std::array<std::uint32_t, 2> parts{};  ///< The link twice, if the way has one hop.

        [[nodiscard]] std::uint32_t beyond(std::uint32_t router) const { return ends[0] ^ ends[1] ^ router; }
    };

    struct Label {
        std::uint64_t search = 0;
        Distance way;
        std::optional<std::uint32_t> arc;  ///< The last of the way.
    };

    /// Labels all that lies above `from`, and lists it in `climbed_`.
    void climb(std::span<const Reached> from, std::vector<Label>& labels);
    /// Appends the way down from the last router of `path`.
    void descend(const std::vector<Label>& labels, Path& path) const;
    void unfold(std::uint32_t arc, Path& path) const;

    std::vector<Arc> arcs_;
    std::vector<std::uint32_t> ranks_;                ///< By router, when it was contracted.
    std::vector<std::vector<std::uint32_t>> upward_;  ///< By router, the arcs that it had then.

    std::array<std::vector<Label>, 2> labels_;
    std::vector<std::uint32_t> climbed_;
    std::uint64_t search_ = 0;
};

}  // namespace herald::routes
