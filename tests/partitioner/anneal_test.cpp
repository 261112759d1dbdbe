#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <random>
#include <set>

#include <gtest/gtest.h>

#include "herald/partitioner/partition.h"
#include "herald/partitioner/place.h"
#include "herald/partitioner/regression.h"

namespace herald::partitioner {
namespace {

/// A small graph with loops, parallel edges and nodes without weight, and routes that may pass a node twice.
struct RandomCase {
    explicit RandomCase(unsigned seed) : generator(seed), nodes(1 + below(30)), parts(1 + below(7)) {
        for (std::uint32_t node = 0; node < nodes; ++node) {
            graph.weights.push_back(below(3) * below(10));
            start.push_back(below(parts));
        }
        for (std::uint32_t edges = below(3 * nodes); edges > 0; --edges) {
            graph.edges.push_back({below(nodes), below(nodes), 1.0 * below(4), 1.0 + below(12)});
        }
        routes.resize(below(20));
        for (Route& route : routes) std::generate_n(std::back_inserter(route), below(6), [&] { return below(nodes); });
    }

    std::uint32_t below(std::uint32_t limit) { return static_cast<std::uint32_t>(generator() % limit); }

    [[nodiscard]] std::vector<double> loads(const Assignment& assignment) const {
        std::vector<double> sums(parts);
        for (std::uint32_t node = 0; node < nodes; ++node) sums[assignment[node]] += graph.weights[node];
        return sums;
    }

    [[nodiscard]] double mean() const {
        return std::accumulate(graph.weights.begin(), graph.weights.end(), 0.0) / parts;
    }

    [[nodiscard]] double cv(const Assignment& assignment) const {
        double squares = 0;
        for (const double load : loads(assignment)) squares += std::pow(load - mean(), 2);
        return mean() == 0 ? 0 : std::sqrt(squares / parts) / mean();
    }

    std::mt19937 generator;
    std::uint32_t nodes;
    std::uint32_t parts;
    Graph graph;
    Assignment start;
    std::vector<Route> routes;
};

double split_routes(const std::vector<Route>& routes, const Assignment& assignment) {
    double count = 0;
    for (const Route& route : routes) {
        std::set<std::uint32_t> parts;
        for (const std::uint32_t node : route) parts.insert(assignment[node]);
        if (parts.size() > 1) ++count;
    }
    return count;
}

void expect_to_follow(RandomCase& test, Energy&& energy, const std::function<double(const Assignment&)>& afresh) {
    for (int step = 0; step < 60; ++step) {
        ASSERT_NEAR(energy.value(), afresh(energy.assignment()), 1e-5) << "after " << step << " moves";
        const std::uint32_t node = test.below(test.nodes);
        energy.move(node, test.below(test.parts));
    }
}

TEST(Energies, EqualAFullRecomputationAfterEachMove) {
    for (unsigned seed = 0; seed < 80; ++seed) {
        SCOPED_TRACE(seed);
        RandomCase test(seed);
        expect_to_follow(test, CutRoutes(test.routes, test.start, test.parts),
                         [&](const Assignment& now) { return split_routes(test.routes, now); });
        expect_to_follow(test, Spread(test.graph.weights, test.start, test.parts),
                         [&](const Assignment& now) { return test.cv(now); });
        expect_to_follow(test, BalancedCut(test.graph, 3, test.start, test.parts), [&](const Assignment& now) {
            double cut = 0;
            double all = 0;
            for (const Edge& edge : test.graph.edges) {
                if (edge.a != edge.b) all += edge.weight;
                if (now[edge.a] != now[edge.b]) cut += edge.weight;
            }
            return (all == 0 ? 0 : cut / all) + 3 * std::pow(test.cv(now), 2);
        });
        expect_to_follow(
            test, RunningTime(test.graph, {7, 9}, 0.5, test.start, test.parts), [&](const Assignment& now) {
                return running_time(test.graph, {7, 9}, now, test.parts) + 0.5 * test.cv(now) * test.mean();
            });
    }
}

TEST(Energies, RunningTimeIsTheHeaviestPartAndTheCutAndTheMeetings) {
    const Graph graph{{1, 2, 4}, {{0, 1, 10, 0.5}, {1, 2, 20, 2}}};
    EXPECT_EQ(running_time(graph, {100, 4}, {0, 0, 1}, 2), 4 + 20 + 100 / 2);
    EXPECT_EQ(running_time(graph, {100, 4}, {0, 1, 1}, 2), 6 + 10 + 100 / 0.5);
    EXPECT_EQ(running_time(graph, {100, 4}, {1, 1, 1}, 2), 7 + 100 / 4);
}

TEST(Anneal, FindsWhatASearchOfAllHalvesFinds) {
    for (unsigned seed = 0; seed < 20; ++seed) {
        RandomCase test(seed);
        Graph graph;
        std::vector<Route> routes;
        for (std::uint32_t node = 0; node < 10; ++node) {
            graph.weights.push_back(test.below(50));
            routes.push_back({node, test.below(10), test.below(10)});
        }
        const auto gap = [&](const Assignment& halves) {
            const std::vector<double> sums = part_sums(graph.weights, halves, 2);
            return std::abs(sums[0] - sums[1]);
        };
        double fewest = 10;
        double least_gap = 500;
        Assignment halves = block(graph, 2);
        do {
            fewest = std::min(fewest, split_routes(routes, halves));
            least_gap = std::min(least_gap, gap(halves));
        } while (std::next_permutation(halves.begin(), halves.end()));

        const Network network{graph, 10, {}};
        EXPECT_EQ(split_routes(routes, place_for_routes(network, routes, 2, seed)), fewest) << seed;
        EXPECT_LE(gap(place_for_spread(network, graph.weights, 2, seed)), least_gap + 4) << seed;
    }
}

TEST(Anneal, SwapsKeepTheCountsAndFollowTheSeed) {
    const Network network{{std::vector(101, 1.0), {}}, 101, {}};
    std::vector<Route> ring;
    ring.reserve(101);
    for (std::uint32_t node = 0; node < 101; ++node) ring.push_back({node, (node + 37) % 101});
    const Assignment assignment = place_for_routes(network, ring, 4, 1);
    EXPECT_EQ(part_sums(network.graph.weights, assignment, 4), (std::vector<double>{26, 25, 25, 25}));
    EXPECT_EQ(split_routes(ring, block(network.graph, 4)), 101);
    EXPECT_LE(split_routes(ring, assignment), 14);
    EXPECT_EQ(assignment, place_for_routes(network, ring, 4, 1));
    EXPECT_NE(assignment, place_for_routes(network, ring, 4, 2));
}

/// Routers of weight 1 in a line, with a station on each link. All windows are 1.
Network chain_with_stations(std::uint32_t routers, double station_weight) {
    Network network{{std::vector(routers, 1.0), {}}, routers, {0, 1}};
    for (std::uint32_t link = 0; link + 1 < routers; ++link) {
        network.graph.weights.push_back(station_weight);
        for (const std::uint32_t router : {link, link + 1})
            network.graph.edges.push_back({router, routers + link, 0.01, 1});
    }
    return network;
}

TEST(Place, GivesAStationOnTheCutToTheLighterSide) {
    Network network = chain_with_stations(2, 1);
    for (const std::uint32_t heavy : {0, 1}) {
        network.graph.weights = {1, 1, 1};
        network.graph.weights[heavy] = 2;
        EXPECT_EQ(part_sums(network.graph.weights, place(network, 2), 2), std::vector(2, 2.0));
    }
}

TEST(Place, GivesUpBalanceForAWindowOnlyWhereThatPays) {
    // The middle link is short. Cutting it gives 3 + cost / 0.1, and cutting the other two gives 4 + cost.
    Network network = chain_with_stations(4, 0);
    network.graph.weights[1] = network.graph.weights[2] = 2;
    network.graph.edges[2].window = network.graph.edges[3].window = 0.1;
    for (const auto& [cost, whole] : {std::pair(0.1, false), std::pair(0.12, true), std::pair(1e6, true)}) {
        network.barriers.cost = cost;
        for (const Assignment& assignment : {place(network, 2), place_for_time(network, 2, 0)}) {
            EXPECT_EQ(assignment[1] == assignment[2], whole) << cost;
            EXPECT_EQ(std::ranges::max(part_sums(network.graph.weights, assignment, 2)), whole ? 4 : 3) << cost;
        }
    }
}

TEST(Place, LeavesNoPartEmptyForTheSakeOfAWindow) {
    Network network = chain_with_stations(4, 0);
    network.barriers = {1e6, 100};
    for (const Assignment& assignment : {place(network, 2), place_for_time(network, 2, 0)}) {
        EXPECT_EQ(part_sums(network.graph.weights, assignment, 2), std::vector(2, 2.0));
    }
}

TEST(Place, CopesWithAwkwardNetworksAndKeepsStationsWithANeighbour) {
    for (unsigned seed = 0; seed < 16; ++seed) {
        SCOPED_TRACE(seed);
        RandomCase test(seed);
        const std::uint32_t parts = seed % 8 == 0 ? 50 : test.parts;
        Network network{test.graph, test.nodes, {1.0 * test.below(100), 10}};
        if (seed % 5 == 0) std::ranges::fill(network.graph.weights, 0);
        std::vector<Edge> links;
        for (std::uint32_t station = test.nodes; station < test.nodes + 10; ++station) {
            links.push_back({test.below(test.nodes), test.below(test.nodes)});
            network.graph.weights.push_back(seed % 5 == 0 ? 0 : test.below(5));
            network.graph.edges.push_back({links.back().a, station, 1, 1.0 + test.below(12)});
            network.graph.edges.push_back({station, links.back().b, 1, 1.0 + test.below(12)});
        }
        const std::vector<Assignment> all{place(network, parts), place_for_time(network, parts, seed),
                                          place_for_routes(network, test.routes, parts, seed),
                                          place_for_spread(network, test.graph.weights, parts, seed)};
        for (const Assignment& assignment : all) {
            ASSERT_EQ(assignment.size(), network.graph.weights.size());
            ASSERT_LT(std::ranges::max(assignment), parts);
            for (std::size_t link = 0; link < links.size(); ++link) {
                const std::uint32_t part = assignment[test.nodes + link];
                EXPECT_TRUE(part == assignment[links[link].a] || part == assignment[links[link].b]);
            }
        }
        EXPECT_EQ(all[0], place(network, parts));
        EXPECT_LE(running_time(network.graph, network.barriers, all[1], parts),
                  running_time(network.graph, network.barriers, all[0], parts));
    }
    EXPECT_TRUE(place({}, 3).empty());
}

TEST(Place, SharesOutSeparateGraphsWithoutACut) {
    Network network{{std::vector(120, 1.0), {}}, 120, {}};
    for (std::uint32_t node = 12; node < 120; ++node) network.graph.edges.push_back({node - 12, node, 1});
    EXPECT_EQ(running_time(network.graph, {}, place(network, 4), 4), 30);
}

TEST(Regression, RecoversCoefficientsOnAnyScale) {
    std::vector<Sample> samples;
    for (int i = 0; i < 50; ++i) {
        const double photons = 1e4 * (i * i % 17);
        samples.push_back({{1, photons, 0, 1.0 * i}, 2e-6 + 3e-8 * photons + 5e-7 * i});
    }
    const std::vector<double> fit = fit_nonnegative(samples);
    EXPECT_NEAR(fit[0], 2e-6, 1e-12);
    EXPECT_NEAR(fit[1], 3e-8, 1e-14);
    EXPECT_EQ(fit[2], 0);
    EXPECT_NEAR(fit[3], 5e-7, 1e-13);
    EXPECT_NEAR(r_squared(fit, samples).value(), 1, 1e-9);
}

TEST(Regression, GivesNoNegativeCostAndScoresAgainstTheMean) {
    const std::vector<Sample> falling{{{1, 0}, 3}, {{1, 1}, 2}, {{1, 2}, 1}};
    EXPECT_EQ(fit_nonnegative(falling), (std::vector<double>{2, 0}));
    EXPECT_EQ(r_squared(std::vector<double>{2, 0}, falling), 0);
    EXPECT_EQ(r_squared(std::vector<double>{3, 0}, falling), 1 - 5 / 2.0);
    EXPECT_EQ(r_squared(std::vector<double>{1, 0}, std::span(falling).first(1)), std::nullopt);
}

}  // namespace
}  // namespace herald::partitioner
