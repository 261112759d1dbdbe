#include "herald/partitioner/partition.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>
#include <stdexcept>

#include <gtest/gtest.h>

namespace herald::partitioner {
namespace {

Graph line(std::uint32_t nodes, double weight) {
    Graph graph{std::vector(nodes, weight), {}};
    for (std::uint32_t node = 1; node < nodes; ++node) graph.edges.push_back({node - 1, node, weight});
    return graph;
}

std::vector<double> loads(const Graph& graph, const Assignment& assignment, std::uint32_t parts) {
    std::vector<double> result(parts);
    for (std::size_t node = 0; node < graph.weights.size(); ++node) {
        result.at(assignment.at(node)) += graph.weights[node];
    }
    return result;
}

double heaviest(const Graph& graph, const Assignment& assignment, std::uint32_t parts) {
    return std::ranges::max(loads(graph, assignment, parts));
}

std::ptrdiff_t cut_edges(const Graph& graph, const Assignment& assignment) {
    return std::count_if(graph.edges.begin(), graph.edges.end(),
                         [&](const Edge& edge) { return assignment[edge.a] != assignment[edge.b]; });
}

TEST(Metis, CutsALineEvenlyOnAnyScale) {
    for (const double weight : {0.0, 1e-300, 1.0, 1e307}) {
        for (const std::uint32_t parts : {1, 2, 3, 8}) {
            const Assignment assignment = metis(line(1200, weight), parts);
            EXPECT_LE(heaviest(line(1200, 1), assignment, parts), 1.01 * 1200 / parts);
            EXPECT_LE(cut_edges(line(1200, 1), assignment), 2 * (parts - 1));
        }
    }
}

TEST(Metis, FindsTheCliquesOfARing) {
    Graph graph{std::vector(64, 1.0), {}};
    for (std::uint32_t a = 0; a < 64; ++a) {
        for (std::uint32_t b = a + 8; b < 64; b += 8) graph.edges.push_back({a, b, 1});
        if (a < 8) graph.edges.push_back({a, (a + 1) % 8, 1});
    }
    const Assignment assignment = metis(graph, 8);
    EXPECT_EQ(cut_edges(graph, assignment), 8);
    EXPECT_EQ(heaviest(graph, assignment, 8), 8);
}

TEST(Metis, AddsUpParallelEdges) {
    const Graph square{{1, 1, 1, 1}, {{0, 1, 3}, {2, 3, 3}, {1, 2, 2}, {2, 1, 2}, {3, 0, 2}, {3, 0, 2}, {1, 1, 100}}};
    const Assignment assignment = metis(square, 2);
    EXPECT_EQ(assignment[1], assignment[2]);
    EXPECT_EQ(assignment[0], assignment[3]);
    EXPECT_NE(assignment[0], assignment[1]);
}

TEST(Metis, BalancesAwkwardGraphsRepeatablyAndInSilence) {
    testing::internal::CaptureStdout();
    for (unsigned seed = 0; seed < 400; ++seed) {
        std::mt19937 generator(seed);
        const auto below = [&](std::uint32_t limit) { return static_cast<std::uint32_t>(generator() % limit); };
        const std::uint32_t nodes = 1 + below(120);
        const std::uint32_t parts = 1 + below(40);
        Graph graph;
        for (std::uint32_t node = 0; node < nodes; ++node) {
            graph.weights.push_back(below(3) * std::pow(10, below(1 + seed % 7)));
        }
        for (std::uint32_t edges = below(4) * nodes; edges > 0; --edges) {
            graph.edges.push_back({below(nodes), below(nodes), 1.0 * below(3)});
        }

        const Assignment assignment = metis(graph, parts);
        EXPECT_EQ(assignment, metis(graph, parts));
        // No node of some heaviest part fits into the lightest, which is at most the mean.
        const double mean = std::accumulate(graph.weights.begin(), graph.weights.end(), 0.0) / parts;
        const double largest = std::ranges::max(graph.weights);
        const double bound = nodes <= parts ? largest : std::max(1.01 * mean, 1.001 * (mean + largest));
        EXPECT_LE(heaviest(graph, assignment, parts), bound) << "seed " << seed;
    }
    EXPECT_EQ(testing::internal::GetCapturedStdout(), "");
}

TEST(Metis, LeavesAHeavyHubAlone) {
    Graph star{std::vector(201, 1.0), {}};
    star.weights[0] = 1000;
    for (std::uint32_t leaf = 1; leaf <= 200; ++leaf) star.edges.push_back({0, leaf, 1});
    EXPECT_EQ(heaviest(star, metis(star, 16), 16), 1000);
}

TEST(Partition, RefusesBadArgumentsAndTakesAnEmptyGraph) {
    EXPECT_THROW(metis(line(3, 1), 0), std::invalid_argument);
    EXPECT_THROW(block(line(3, 1), 0), std::invalid_argument);
    EXPECT_THROW(metis(line(3, -1), 2), std::invalid_argument);
    EXPECT_THROW(metis(line(3, NAN), 2), std::invalid_argument);
    EXPECT_THROW(metis({{1, 1}, {{0, 2, 1}}}, 2), std::invalid_argument);
    EXPECT_TRUE(metis({}, 4).empty());
    EXPECT_TRUE(random({}, 4, 0).empty());
}

TEST(Block, KeepsTheOrder) {
    EXPECT_EQ(block(line(7, 1), 3), (Assignment{0, 0, 0, 1, 1, 2, 2}));
    EXPECT_EQ(block(line(2, 1), 4), (Assignment{0, 2}));
}

TEST(Random, DealsEqualCountsByTheSeed) {
    const Graph graph = line(4000, 1);
    const Assignment assignment = random(graph, 4, 7);
    EXPECT_EQ(loads(graph, assignment, 4), std::vector(4, 1000.0));
    EXPECT_NEAR(cut_edges(graph, assignment), 3000, 150);
    EXPECT_EQ(assignment, random(graph, 4, 7));
    EXPECT_NE(assignment, random(graph, 4, 8));
}

}  // namespace
}  // namespace herald::partitioner
