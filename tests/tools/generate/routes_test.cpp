#include <map>
#include <set>

#include "herald/models/routes/contraction_hierarchy.h"
#include "herald/models/routes/shortest_paths.h"
#include "herald/support/random.h"
#include "herald/tests/tools/generate/support.h"
#include "herald/tools/generate/shapes.h"

namespace herald::routes {
namespace {

/// The search that defines routes, with nothing spared: each step is taken by the front that will then have tried fewer
/// hops, and the first of the cheapest meetings stands.
class PlainSearch {
  public:
    PlainSearch(std::uint32_t routers, const std::vector<Fibre>& fibres) : fibres_(fibres), links_(routers) {
        for (std::uint32_t link = 0; link < fibres.size(); ++link) {
            for (const std::uint32_t end : {fibres[link].a, fibres[link].b}) links_[end].push_back(link);
        }
    }

    std::vector<std::uint32_t> route(std::uint32_t from, std::uint32_t to) {
        std::array<Front, 2> fronts{Front{{{0, from}}, {{from, {}}}}, Front{{{0, to}}, {{to, {}}}}};
        std::pair<Cost, std::uint32_t> best{no_way, 0};
        const auto first = [&](int side) { return *fronts[side].waiting.begin(); };
        const auto work_after = [&](int side) { return fronts[side].work + links_[first(side).second].size(); };
        while (!fronts[0].waiting.empty() && !fronts[1].waiting.empty() &&
               first(0).first + first(1).first < best.first) {
            const int side = work_after(0) <= work_after(1) ? 0 : 1;
            Front& front = fronts[side];
            const auto [cost, router] = first(side);
            front.waiting.erase(front.waiting.begin());
            if (front.labels[router].first < cost) continue;
            front.work += links_[router].size();
            for (const std::uint32_t link : links_[router]) {
                const std::uint32_t next = beyond(link, router);
                const Cost reached = cost + static_cast<Cost>(fibres_[link].metres) * 10'000 + 1;
                if (front.labels.contains(next) && front.labels[next].first <= reached) continue;
                front.labels[next] = {reached, link};
                front.waiting.emplace(reached, next);
                const auto rest = fronts[1 - side].labels.find(next);
                if (rest != fronts[1 - side].labels.end() && reached + rest->second.first < best.first) {
                    best = {reached + rest->second.first, next};
                }
            }
        }
        std::vector<std::uint32_t> links;
        for (int side = 0; side < 2 && best.first != no_way; ++side) {
            std::reverse(links.begin(), links.end());
            for (std::uint32_t at = best.second; at != (side == 0 ? from : to); at = beyond(links.back(), at)) {
                links.push_back(fronts[side].labels[at].second);
            }
        }
        return links;
    }

  private:
    /// Metres in the high digits, and hops in the low.
    using Cost = std::int64_t;
    static constexpr Cost no_way = Cost{1} << 60U;

    struct Front {
        std::set<std::pair<Cost, std::uint32_t>> waiting;
        std::map<std::uint32_t, std::pair<Cost, std::uint32_t>> labels;  ///< With the last link.
        std::size_t work = 0;
    };

    [[nodiscard]] std::uint32_t beyond(std::uint32_t link, std::uint32_t router) const {
        return fibres_[link].a + fibres_[link].b - router;
    }

    const std::vector<Fibre>& fibres_;
    std::vector<std::vector<std::uint32_t>> links_;
};

/// Few lengths make many ties. Some links are doubled, and some seeds cut the network in two.
std::vector<Fibre> rough_fibres(generate::Shape shape, std::uint32_t routers, std::uint64_t seed) {
    Random random(seed);
    const std::uint64_t lengths = std::array{1, 3, 1000}[seed % 3];
    std::vector<Fibre> fibres;
    for (const auto& [a, b] : generate::edges_of({shape, routers, 4}, random)) {
        if (seed == 4 && (a < routers / 3) != (b < routers / 3)) continue;
        for (int copies = random.chance(0.05) ? 2 : 1; copies > 0; --copies) {
            fibres.push_back({a, b, static_cast<double>(random.below(lengths) + seed % 2)});
            std::swap(fibres.back(), fibres[random.below(fibres.size())]);
        }
    }
    return fibres;
}

TEST(Routes, AreThoseOfThePlainSearchEvenWhereWaysTie) {
    constexpr std::uint32_t routers = 400;
    using generate::Shape;
    for (const Shape shape : {Shape::internet, Shape::caveman, Shape::ring, Shape::grid}) {
        for (std::uint64_t seed = 0; seed < 6; ++seed) {
            const std::vector<Fibre> fibres = rough_fibres(shape, routers, seed);
            PlainSearch plain(routers, fibres);
            ShortestPaths routing(FibreMap(routers, fibres));
            Random random(seed);
            // Only the later searches have shortcuts.
            for (int search = 0; search < 130; ++search) {
                const auto from = static_cast<std::uint32_t>(random.below(routers));
                const auto to = static_cast<std::uint32_t>((from + 1 + random.below(routers - 1)) % routers);
                const Path path = routing.shortest_path(NodeId{from}, NodeId{to});
                if (search < 100 && shape != Shape::internet) continue;
                ASSERT_EQ(path.links, plain.route(from, to)) << int(shape) << " " << seed << " " << search;
            }
        }
    }
}

TEST(Routes, ShortcutsCrossThinNetworksAndTellOfTies) {
    const auto map_of = [](const generate::ShapeOptions& shape) {
        Random random;
        std::vector<Fibre> fibres;
        for (const auto& [a, b] : generate::edges_of(shape, random)) fibres.push_back({a, b, 1});
        return FibreMap(shape.routers, fibres);
    };
    EXPECT_FALSE(ContractionHierarchy::of(map_of({generate::Shape::grid, 2500})));
    ContractionHierarchy caves = ContractionHierarchy::of(map_of({generate::Shape::caveman, 800})).value();
    const auto hops = [&](std::uint32_t from, std::uint32_t to) {
        const auto path = caves.only_cheapest(std::vector<Reached>{{{}, from}}, std::vector<Reached>{{{}, to}});
        return path ? std::optional(path->links.size()) : std::nullopt;
    };
    EXPECT_EQ(hops(0, 8 * 30), 60U);
    EXPECT_EQ(hops(0, 8 * 70), 60U);
    EXPECT_EQ(hops(0, 8 * 50), std::nullopt) << "both ways round are as long";
    EXPECT_EQ(hops(0, 1), std::nullopt) << "any other router of the cave lies between these";
}

TEST(Routes, HubsAreNotSearchedThrough) {
    constexpr std::uint32_t leaves = 1000;
    std::vector<Fibre> fibres{{0, 1, 1}};
    for (std::uint32_t leaf = 2; leaf < 2 + 2 * leaves; ++leaf) fibres.push_back({leaf % 2, leaf, 1});
    const FibreMap map(2 + 2 * leaves, fibres);
    RouteSearch search(map);
    search.start(2, 3);
    ASSERT_TRUE(search.run(2 * std::size_t{leaves}));
    EXPECT_EQ(search.answer().links, (std::vector<std::uint32_t>{1, 0, 2}));
    EXPECT_LT(search.rim(0).size() + search.rim(1).size(), 5U);
}

}  // namespace
}  // namespace herald::routes
