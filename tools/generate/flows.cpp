#include "herald/tools/generate/flows.h"

#include <algorithm>

#include "herald/tools/generate/ball.h"

namespace herald::generate {
namespace {

using routes::FibreMap;

/// Two routers of the island that has most, each as many hops from the other as two sweeps can find.
std::vector<Edge> far_ends(const FibreMap& map, const std::vector<bool>& junctions) {
    const std::vector<std::uint32_t> islands = map.islands();
    std::vector<std::uint32_t> sizes(map.routers());
    for (std::uint32_t router = 0; router < map.routers(); ++router)
        sizes[islands[router]] += junctions[router] ? 0 : 1;
    const auto largest = std::ranges::max_element(sizes);
    if (*largest < 2) return {};
    Ball ball(map);
    const auto farthest_from = [&](std::uint32_t centre) {
        std::uint32_t farthest = centre;
        for (ball.start_at(centre); !ball.rim().empty(); ball.grow()) {
            for (const std::uint32_t router : ball.rim()) farthest = junctions[router] ? farthest : router;
        }
        return farthest;
    };
    const std::uint32_t one = farthest_from(static_cast<std::uint32_t>(largest - sizes.begin()));
    const std::uint32_t other = farthest_from(one);
    return {{std::min(one, other), std::max(one, other)}};
}

/// Returns, for each router that is no junction, the hops to the nearest other such router, or 0 if there is none. The
/// searches from all of them go on at once, and two are nearest where their regions meet.
std::vector<std::uint32_t> hops_to_nearest_end(const FibreMap& map, const std::vector<bool>& junctions) {
    constexpr std::uint32_t nobody = UINT32_MAX;
    std::vector<std::uint32_t> origins(map.routers(), nobody);
    std::vector<std::uint32_t> depths(map.routers());
    std::vector<std::uint32_t> nearest(map.routers());
    std::vector<std::uint32_t> queue;
    for (std::uint32_t router = 0; router < map.routers(); ++router) {
        if (!junctions[router]) origins[router] = queue.emplace_back(router);
    }
    for (std::size_t done = 0; done < queue.size();) {
        const std::uint32_t router = queue[done++];
        for (const auto& hop : map.hops_from(router)) {
            if (origins[hop.to] == nobody) {
                origins[hop.to] = origins[router];
                depths[queue.emplace_back(hop.to)] = depths[router] + 1;
            } else if (origins[hop.to] != origins[router]) {
                const std::uint32_t hops = depths[router] + 1 + depths[hop.to];
                if (std::uint32_t& least = nearest[origins[router]]; least == 0 || hops < least) least = hops;
            }
        }
    }
    return nearest;
}

/// Each router's hops from the hub of its island. Two routers are no farther apart than the sum of theirs.
class Depths {
  public:
    explicit Depths(const FibreMap& map) : islands_(map.islands()), depths_(map.routers()), outermost_(map.routers()) {
        std::vector<std::uint32_t> hubs = islands_;
        for (std::uint32_t router = 0; router < map.routers(); ++router) {
            if (std::uint32_t& hub = hubs[islands_[router]]; map.degree(router) > map.degree(hub)) hub = router;
        }
        Ball ball(map);
        for (std::uint32_t island = 0; island < map.routers(); ++island) {
            if (islands_[island] != island) continue;
            for (ball.start_at(hubs[island]); !ball.rim().empty(); ball.grow()) {
                for (const std::uint32_t router : ball.rim()) {
                    depths_[router] = ball.radius();
                    outermost_[island].push_back(router);
                }
            }
            std::ranges::reverse(outermost_[island]);
        }
    }

    /// The routers that may be as many as `hops` from `router`.
    [[nodiscard]] std::span<const std::uint32_t> maybe_beyond(std::uint32_t router, std::uint32_t hops) const {
        const std::vector<std::uint32_t>& island = outermost_[islands_[router]];
        const auto deep_enough = [&](std::uint32_t other) { return depths_[router] + depths_[other] >= hops; };
        return {island.begin(), std::ranges::partition_point(island, deep_enough)};
    }

  private:
    std::vector<std::uint32_t> islands_;
    std::vector<std::uint32_t> depths_;
    std::vector<std::vector<std::uint32_t>> outermost_;  ///< By island, its routers from the deepest on.
};

/// Where there are hubs, a few hops reach most of the network, and listing the routers so far away would make the
/// workload quadratic. But then a guess is likely to be right. Listing and guessing get equal effort.
class Responders {
  public:
    Responders(const FibreMap& map, Random& random) : depths_(map), random_(random), home_(map), away_(map) {}

    /// Any of the routers that are `hops` from `initiator`, with equal chances.
    std::optional<std::uint32_t> draw(std::uint32_t initiator, std::uint32_t hops) {
        constexpr std::size_t head_start = 256;
        const std::span<const std::uint32_t> candidates = depths_.maybe_beyond(initiator, hops);
        home_.start_at(initiator);
        effort_ = head_start;
        for (std::size_t guesses = 0; home_.radius() < hops && !home_.rim().empty();) {
            if (guesses == candidates.size()) return draw_after_testing(candidates, hops);
            if (home_.cost() <= effort_) {
                home_.grow();
                continue;
            }
            ++guesses;
            const std::uint32_t guess = candidates[random_.below(candidates.size())];
            if (is_at(guess, hops)) return guess;
        }
        return one_of(home_.rim());
    }

  private:
    std::optional<std::uint32_t> one_of(std::span<const std::uint32_t> routers) {
        return routers.empty() ? std::nullopt : std::optional(routers[random_.below(routers.size())]);
    }

    std::optional<std::uint32_t> draw_after_testing(std::span<const std::uint32_t> candidates, std::uint32_t hops) {
        std::vector<std::uint32_t> right;
        for (const std::uint32_t candidate : candidates) {
            if (is_at(candidate, hops)) right.push_back(candidate);
        }
        return one_of(right);
    }

    /// Whether `router` is exactly `hops` from home. Home never grows that far here.
    bool is_at(std::uint32_t router, std::uint32_t hops) {
        ++effort_;
        if (home_.has(router)) return false;
        for (away_.start_at(router);;) {
            const bool from_home = home_.cost() <= away_.cost();
            Ball& cheaper = from_home ? home_ : away_;
            const bool far_enough = home_.radius() + 1 + away_.radius() == hops;
            if (cheaper.borders(from_home ? away_ : home_, effort_)) return far_enough;
            if (far_enough) return false;
            cheaper.grow();
        }
    }

    Depths depths_;
    Random& random_;
    Ball home_;
    Ball away_;
    std::size_t effort_ = 0;
};

std::vector<Edge> flow_from_each(const FibreMap& map, const std::vector<bool>& junctions, Random& random) {
    const std::vector<std::uint32_t> nearest = hops_to_nearest_end(map, junctions);
    Responders responders(map, random);
    std::vector<Edge> flows;
    for (std::uint32_t router = 0; router < map.routers(); ++router) {
        if (nearest[router] == 0) continue;
        std::optional<std::uint32_t> responder;
        while (!responder || junctions[*responder]) {
            responder = responders.draw(router, nearest[router] + static_cast<std::uint32_t>(random.exponential()));
        }
        flows.emplace_back(router, *responder);
    }
    return flows;
}

}  // namespace

std::vector<Edge> flow_ends(const FibreMap& map, Workload workload, Random& random, std::vector<bool> junctions) {
    if (workload == Workload::none) return {};
    junctions.resize(map.routers());
    return workload == Workload::flows ? flow_from_each(map, junctions, random) : far_ends(map, junctions);
}

}  // namespace herald::generate
