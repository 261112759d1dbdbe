#include "herald/models/routes/shortest_paths.h"

#include <limits>

#include "herald/models/routes/contraction_hierarchy.h"
#include "herald/models/routes/route_search.h"

namespace herald::routes {

/// The search defines every route. The hierarchy only bridges the gap between its two fronts, where just one way is
/// cheapest.
struct ShortestPaths::Parts {
    /// The work with which the search settles ties near the two ends.
    static constexpr std::size_t work_near_ends = 256;
    static constexpr std::size_t long_route = 32;

    explicit Parts(FibreMap fibres) : map(std::move(fibres)), search(map) {
        for (std::uint32_t router = 0; router < map.routers(); ++router)
            work_before_hierarchy += 8 * std::int64_t{map.degree(router)};
    }

    Path find(std::uint32_t from, std::uint32_t to) {
        search.start(from, to);
        if (hierarchy && !search.run(work_near_ends) && !search.fronts_have_met()) {
            if (std::optional<Path> middle = hierarchy->only_cheapest(search.rim(0), search.rim(1))) {
                return middle->routers.empty() ? Path{} : search.extended(std::move(*middle));
            }
        }
        search.run(std::numeric_limits<std::size_t>::max());
        Path path = search.answer();
        if (work_before_hierarchy > 0 && (path.links.empty() || path.links.size() >= long_route)) {
            work_before_hierarchy -= static_cast<std::int64_t>(search.work());
            if (work_before_hierarchy <= 0) hierarchy = ContractionHierarchy::of(map);
        }
        return path;
    }

    FibreMap map;
    RouteSearch search;
    /// The hierarchy is built once long routes have taken about as much work as that does.
    std::int64_t work_before_hierarchy = 0;
    std::optional<ContractionHierarchy> hierarchy;
};

ShortestPaths::ShortestPaths(FibreMap map) : parts_(std::make_unique<Parts>(std::move(map))) {}
ShortestPaths::ShortestPaths(ShortestPaths&&) noexcept = default;
ShortestPaths& ShortestPaths::operator=(ShortestPaths&&) noexcept = default;
ShortestPaths::~ShortestPaths() = default;

const FibreMap& ShortestPaths::map() const { return parts_->map; }

Path ShortestPaths::shortest_path(NodeId from, NodeId to) {
    return from == to ? Path{{from}, {}} : parts_->find(index_of(from), index_of(to));
}

std::optional<std::uint32_t> ShortestPaths::link_between(NodeId a, NodeId b) const {
    const FibreMap::Hop* hop = map().hop_between(index_of(a), index_of(b));
    return hop == nullptr ? std::nullopt : std::optional(hop->link);
}

}  // namespace herald::routes
