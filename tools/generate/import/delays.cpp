#include "herald/tools/generate/import/delays.h"

#include <algorithm>
#include <limits>

#include "herald/models/repeater/network/nesting.h"
#include "herald/models/routes/route_search.h"
#include "herald/models/scenario/listed_channels.h"
#include "herald/support/diagnostics.h"

namespace herald::generate {
namespace {

using routes::FibreMap;
using routes::Reached;

/// Bounds the longest of the shortest routes from above, by a few searches of each island. It is mostly exact.
class Diameter {
  public:
    explicit Diameter(const FibreMap& map) : map_(map), routers_(map.routers()) {}

    std::uint64_t millimetres() {
        std::uint64_t longest = 0;
        for (std::uint32_t router = 0; router < map_.routers(); ++router) {
            if (routers_[router].search == 0) longest = std::max(longest, of_island(router));
        }
        return longest;
    }

  private:
    /// The bounds are on the way to the router that is farthest from this one.
    struct Known {
        std::uint64_t search = 0;
        std::uint64_t at_least = 0;
        std::uint64_t at_most = std::numeric_limits<std::uint64_t>::max();
    };

    /// The nearest first.
    std::vector<Reached> all_from(std::uint32_t source) {
        ++search_;
        std::vector<Reached> island;
        routes::ReachedQueue queue;
        for (queue.push({{}, source}); !queue.empty();) {
            const Reached next = queue.pop();
            if (std::exchange(routers_[next.router].search, search_) == search_) continue;
            island.push_back(next);
            for (const FibreMap::Hop& hop : map_.hops_from(next.router)) {
                if (routers_[hop.to].search == search_) continue;
                queue.push({next.cost + routes::RouteCost{hop.millimetres, 1}, hop.to});
            }
        }
        return island;
    }

    /// Searches in turn from the router that may be the most remote, and from the one that may be the most central.
    std::uint64_t of_island(std::uint32_t source) {
        constexpr int most_searches = 16;
        for (int searches = 1;; ++searches) {
            const std::vector<Reached> island = all_from(source);
            const std::uint64_t farthest = island.back().cost.millimetres;
            std::uint32_t remote = source;
            std::optional<std::uint32_t> central;
            for (const auto& [cost, router] : island) {
                Known& known = routers_[router];
                known.at_least = std::max({known.at_least, cost.millimetres, farthest - cost.millimetres});
                known.at_most = std::min(known.at_most, cost.millimetres + farthest);
                if (known.at_most > routers_[remote].at_most) remote = router;
                if (known.at_least < known.at_most && (!central || known.at_least < routers_[*central].at_least)) {
                    central = router;
                }
            }
            const Known& bounds = routers_[remote];
            if (bounds.at_least == bounds.at_most || searches == most_searches) return bounds.at_most;
            source = searches % 2 == 1 ? remote : central.value_or(remote);
        }
    }

    const FibreMap& map_;
    std::vector<Known> routers_;
    std::uint64_t search_ = 0;
};

}  // namespace

Delays light_delays(const FibreGraph& topology, std::span<const routes::Path> routes, Time least) {
    const FibreMap map(topology.names.size(), topology.fibres);
    Delays delays{{}, std::max(least, light_delay(static_cast<double>(Diameter(map).millimetres()) / 1e3))};
    if (delays.other > longest_delay) throw InputError("light would take over 10,000 s to cross this network");

    const auto list = [&](std::uint32_t a, std::uint32_t b, double metres) {
        delays.listed.try_emplace({std::min(a, b), std::max(a, b)}, std::max(least, light_delay(metres)));
    };
    for (const routes::Fibre& fibre : topology.fibres) list(fibre.a, fibre.b, fibre.metres);
    for (const routes::Path& route : routes) {
        std::vector<double> milestones{0};
        for (const std::uint32_t link : route.links)
            milestones.push_back(milestones.back() + topology.fibres[link].metres);
        const auto list_along = [&](std::uint32_t from, std::uint32_t to) {
            list(index_of(route.routers[from]), index_of(route.routers[to]), milestones[to] - milestones[from]);
        };
        const auto last = static_cast<std::uint32_t>(route.links.size());
        list_along(0, last);
        for (std::uint32_t position = 1; position < last; ++position) {
            const auto [before, after] = repeater::swap_partners(position, last);
            list_along(before, position);
            list_along(position, after);
        }
    }
    std::erase_if(delays.listed, [&](const auto& channel) { return channel.second == delays.other; });
    return delays;
}

}  // namespace herald::generate
