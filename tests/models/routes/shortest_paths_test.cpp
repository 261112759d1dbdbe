#include <algorithm>
#include <random>
#include <set>

#include <gtest/gtest.h>

#include "herald/models/repeater/network/paths.h"

namespace herald::repeater {
namespace {

/// Metres, then hops.
using Cost = std::pair<double, std::size_t>;
constexpr Cost unreachable{1e18, 0};

void add_link(Network& network, std::uint32_t a, std::uint32_t b, double length) {
    LinkSpec& link = network.links.emplace_back();
    link.arms[0].router = NodeId{a};
    link.arms[0].length = length / 4;
    link.arms[1].router = NodeId{b};
    link.arms[1].length = 3 * length / 4;
}

std::vector<std::vector<Cost>> floyd_warshall(const Network& network) {
    const std::size_t count = network.routers.size();
    std::vector costs(count, std::vector(count, unreachable));
    for (std::size_t i = 0; i < count; ++i) costs[i][i] = {0, 0};
    for (const LinkSpec& link : network.links) {
        const auto& [a, b] = link.arms;
        Cost& cost = costs[index_of(a.router)][index_of(b.router)];
        cost = costs[index_of(b.router)][index_of(a.router)] = std::min(cost, Cost{a.length + b.length, 1});
    }
    for (std::size_t via = 0; via < count; ++via) {
        for (std::vector<Cost>& row : costs) {
            for (std::size_t to = 0; to < count; ++to) {
                const Cost rest = costs[via][to];
                row[to] = std::min(row[to], Cost{row[via].first + rest.first, row[via].second + rest.second});
            }
        }
    }
    return costs;
}

/// Also checks that each link joins the routers on either side of it.
Cost cost_of(const Network& network, const Path& path) {
    if (path.routers.empty()) return unreachable;
    EXPECT_EQ(path.routers.size(), path.links.size() + 1);
    double metres = 0;
    for (std::size_t i = 0; i < path.links.size(); ++i) {
        const auto& [a, b] = network.links[path.links[i]].arms;
        EXPECT_EQ(std::minmax(a.router, b.router), std::minmax(path.routers[i], path.routers[i + 1]));
        metres += a.length + b.length;
    }
    return {metres, path.links.size()};
}

TEST(ShortestPaths, AgreesWithFloydWarshall) {
    for (unsigned seed = 0; seed < 100; ++seed) {
        std::mt19937 random(seed);
        const std::uint32_t count = 2 + random() % 24;
        Network network;
        network.routers.resize(count);
        // Few lengths, zero among them, make many ties. Sparse draws leave islands, and dense ones parallel links.
        for (std::size_t links = random() % (3 * std::size_t{count}); links > 0; --links) {
            const std::uint32_t a = random() % count;
            const std::uint32_t b = (a + 1 + random() % (count - 1)) % count;
            add_link(network, a, b, static_cast<double>(random() % (seed % 2 == 0 ? 4 : 1000)));
        }

        const std::vector<std::vector<Cost>> expected = floyd_warshall(network);
        routes::ShortestPaths routing(fibre_map_of(network));
        for (std::uint32_t pair = 0; pair < count * count; ++pair) {
            const NodeId from{pair / count};
            const NodeId to{pair % count};
            const Path path = routing.shortest_path(from, to);
            ASSERT_EQ(cost_of(network, path), expected[index_of(from)][index_of(to)]) << "seed " << seed;
            if (path.routers.empty()) continue;
            ASSERT_EQ(path.routers.front(), from);
            ASSERT_EQ(path.routers.back(), to);
            ASSERT_EQ(path.links, routes::ShortestPaths(fibre_map_of(network)).shortest_path(from, to).links)
                << "earlier searches must not matter";
        }
    }
}

TEST(ShortestPaths, RoundingErrorsDoNotBreakTies) {
    Network network;
    network.routers.resize(3);
    add_link(network, 0, 1, 0.1);
    add_link(network, 1, 2, 0.7);
    add_link(network, 0, 2, 0.8);
    EXPECT_EQ(routes::ShortestPaths(fibre_map_of(network)).shortest_path(NodeId{0}, NodeId{2}).links,
              std::vector<std::uint32_t>{2});
}

TEST(ShortestPaths, APathNeedsTheChannelsOfItsNestingAndNoOthers) {
    constexpr std::uint32_t count = 6;
    const std::set<std::pair<std::uint32_t, std::uint32_t>> needed{{0, 1}, {1, 2}, {2, 3}, {3, 4}, {4, 5},
                                                                   {0, 2}, {2, 4}, {0, 4}, {0, 5}};
    Network network;
    network.routers.resize(count);
    for (std::uint32_t i = 1; i < count; ++i) add_link(network, i - 1, i, 1);
    const Path path = routes::ShortestPaths(fibre_map_of(network)).shortest_path(NodeId{0}, NodeId{count - 1});

    for (std::uint32_t left_out = 0; left_out < count * count; ++left_out) {
        std::vector<ClassicalChannel> channels;
        for (std::uint32_t pair = 0; pair < count * count; ++pair) {
            if (pair == left_out || pair / count == pair % count) continue;
            channels.push_back({NodeId{pair / count}, NodeId{pair % count}, picosecond});
        }
        network.classical = ClassicalChannels(count, channels, std::nullopt);

        const std::uint32_t from = left_out / count;
        const std::uint32_t to = left_out % count;
        std::optional<std::pair<NodeId, NodeId>> expected;
        if (needed.contains(std::minmax(from, to))) expected.emplace(NodeId{from}, NodeId{to});
        EXPECT_EQ(missing_channel(network, path), expected) << from << " to " << to;
    }
}

}  // namespace
}  // namespace herald::repeater
