#include "herald/models/routes/routing.h"

#include <limits>

#include "herald/models/repeater/nesting.h"
#include "herald/models/routes/contraction_hierarchy.h"
#include "herald/models/routes/route_search.h"

namespace herald::repeater {
namespace {

FibreMap fibre_map_of(const Network& network) {
    std::vector<Fibre> fibres;
    fibres.reserve(network.links.size());
    for (const LinkSpec& link : network.links) {
        const auto& [a, b] = link.arms;
        fibres.push_back({index_of(a.router), index_of(b.router), a.length + b.length});
    }
    return {network.routers.size(), fibres};
}

}  // namespace

/// The search defines every route. Shortcuts only bridge the gap between its two fronts, where just one way is
/// cheapest.
struct Routing::Parts {
    /// The work with which the search settles ties near the two ends.
    static constexpr std::size_t work_near_ends = 256;
    static constexpr std::size_t long_route = 32;

    explicit Parts(FibreMap fibres) : map(std::move(fibres)), search(map) {
        for (std::uint32_t router = 0; router < map.routers(); ++router)
            patience += 8 * std::int64_t{map.degree(router)};
    }

    Path find(std::uint32_t from, std::uint32_t to) {
        search.start(from, to);
        if (shortcuts && !search.run(work_near_ends) && !search.fronts_have_met()) {
            if (std::optional<Path> middle = shortcuts->only_cheapest(search.rim(0), search.rim(1))) {
                return middle->routers.empty() ? Path{} : search.extended(std::move(*middle));
            }
        }
        search.run(std::numeric_limits<std::size_t>::max());
        Path path = search.answer();
        if (patience > 0 && (path.links.empty() || path.links.size() >= long_route)) {
            patience -= static_cast<std::int64_t>(search.work());
            if (patience <= 0) shortcuts = Shortcuts::of(map);
        }
        return path;
    }

    FibreMap map;
    RouteSearch search;
    /// Shortcuts are made once long routes have taken about as much work as that does.
    std::int64_t patience = 0;
    std::optional<Shortcuts> shortcuts;
};

Routing::Routing(const Network& network) : Routing(fibre_map_of(network)) {}
Routing::Routing(FibreMap map) : parts_(std::make_unique<Parts>(std::move(map))) {}
Routing::Routing(Routing&&) noexcept = default;
Routing& Routing::operator=(Routing&&) noexcept = default;
Routing::~Routing() = default;

const FibreMap& Routing::map() const { return parts_->map; }

Path Routing::shortest_path(NodeId from, NodeId to) {
    return from == to ? Path{{from}, {}} : parts_->find(index_of(from), index_of(to));
}

std::optional<std::uint32_t> Routing::link_between(NodeId a, NodeId b) const {
    const FibreMap::Hop* hop = map().hop_between(index_of(a), index_of(b));
    return hop == nullptr ? std::nullopt : std::optional(hop->link);
}

std::optional<std::pair<NodeId, NodeId>> missing_channel(const Network& network, const Path& path) {
    if (network.classical.complete() || path.links.empty()) return std::nullopt;

    std::optional<std::pair<NodeId, NodeId>> missing;
    const auto need = [&](std::uint32_t here, std::uint32_t there) {
        const NodeId a = path.routers[here];
        const NodeId b = path.routers[there];
        if (!missing && !network.classical.delay(a, b)) missing.emplace(a, b);
        if (!missing && !network.classical.delay(b, a)) missing.emplace(b, a);
    };
    const auto last = static_cast<std::uint32_t>(path.links.size());
    for (std::uint32_t position = 0; position < last; ++position) need(position, position + 1);
    for (std::uint32_t position = 1; position < last; ++position) {
        const SwapPartners partners = swap_partners(position, last);
        need(position, partners.before);
        need(position, partners.after);
        for (std::uint32_t other = 0; other <= last && network.protocol && !missing; ++other) {
            if (other != position) need(position, other);
        }
    }
    need(0, last);
    return missing;
}

}  // namespace herald::repeater
