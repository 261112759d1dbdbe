#pragma once

#include <optional>
#include <span>

#include "herald/models/routes/route_search.h"

namespace herald::routes {

/// Finds long routes at a cost that follows their hops, in networks that a few routers cut apart: chains, rings and
/// trees of small clusters.
///
/// Routers are taken out one by one, and the ways through each become arcs between its neighbours. Any route is then
/// one sequence of arcs that rises to routers taken out later, and falls again.
class ContractionHierarchy {
  public:
    /// Nothing if the arcs would be many more than the links, as in a grid.
    static std::optional<ContractionHierarchy> of(const FibreMap& map);

    /// The cheapest way from any of `starts` to any of `ends`, with their own costs counted. Empty if there is no way,
    /// and nothing if several tie. Parallel links count as the one of `FibreMap::hop_between`.
    std::optional<Path> only_cheapest(std::span<const Reached> starts, std::span<const Reached> ends);

  private:
    class Builder;

    struct Way {
        RouteCost cost;
        bool tied = false;

        friend Way operator+(const Way& a, const Way& b) { return {a.cost + b.cost, a.tied || b.tied}; }
        /// Becomes `other`, and returns true, if that is cheaper.
        bool yield_to(const Way& other);
    };

    /// A link, or two arcs: `parts[i]` touches `ends[i]`.
    struct Arc {
        Way way;
        std::array<std::uint32_t, 2> ends{};
        std::array<std::uint32_t, 2> parts{};  ///< The link twice, if the way has one hop.

        [[nodiscard]] std::uint32_t beyond(std::uint32_t router) const { return ends[0] ^ ends[1] ^ router; }
    };

    struct Label {
        std::uint64_t search = 0;
        Way way;
        std::optional<std::uint32_t> arc;  ///< The last of the way.
    };

    /// Labels all that lies above `from`, and lists it in `climbed_`.
    void climb(std::span<const Reached> from, std::vector<Label>& labels);
    /// Appends the way down from the last router of `path`.
    void descend(const std::vector<Label>& labels, Path& path) const;
    void unfold(std::uint32_t arc, Path& path) const;

    std::vector<Arc> arcs_;
    std::vector<std::uint32_t> turns_;                ///< By router, when it was taken out.
    std::vector<std::vector<std::uint32_t>> upward_;  ///< By router, the arcs that it had then.

    std::array<std::vector<Label>, 2> labels_;
    std::vector<std::uint32_t> climbed_;
    std::uint64_t search_ = 0;
};

}  // namespace herald::routes
