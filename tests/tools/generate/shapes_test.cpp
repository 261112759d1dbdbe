#include "herald/tools/generate/shapes.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "herald/tests/tools/generate/support.h"

namespace herald::generate {
namespace {

using Edges = std::vector<Edge>;

Edges drawn(const ShapeOptions& options, std::uint64_t seed = 0) {
    Random random(seed);
    return edges_of(options, random);
}

TEST(Shapes, RegularOnesHaveTheirEdges) {
    EXPECT_EQ(drawn({Shape::linear, 4}), (Edges{{0, 1}, {1, 2}, {2, 3}}));
    EXPECT_EQ(drawn({Shape::ring, 4}), (Edges{{0, 1}, {0, 3}, {1, 2}, {2, 3}}));
    EXPECT_EQ(drawn({Shape::star, 4}), (Edges{{0, 1}, {0, 2}, {0, 3}}));
    EXPECT_EQ(drawn({Shape::grid, 5}), (Edges{{0, 1}, {0, 3}, {1, 2}, {1, 4}, {3, 4}}));
    EXPECT_EQ(drawn({.shape = Shape::grid, .routers = 5, .columns = 2}),
              (Edges{{0, 1}, {0, 2}, {1, 3}, {2, 3}, {2, 4}}));
}

TEST(Shapes, TheCavemanGraphIsThatOfNetworkX) {
    const Edges connected_caveman_graph_3_4{{0, 2}, {0, 3},  {0, 11}, {1, 2},  {1, 3},  {2, 3},
                                            {3, 4}, {4, 6},  {4, 7},  {5, 6},  {5, 7},  {6, 7},
                                            {7, 8}, {8, 10}, {8, 11}, {9, 10}, {9, 11}, {10, 11}};
    EXPECT_EQ(drawn({Shape::caveman, 12, 4}), connected_caveman_graph_3_4);
}

TEST(Shapes, EverySizeIsConnectedAndSimple) {
    for (std::size_t shape = 0; shape < shape_names.size(); ++shape) {
        for (std::uint32_t routers = Shape(shape) == Shape::ring ? 3 : 2; routers < 60; ++routers) {
            const Edges edges = drawn({Shape(shape), routers, 3 + routers % 5}, routers);
            std::vector<routes::Fibre> fibres;
            for (const auto& [a, b] : edges) {
                ASSERT_TRUE(a < b && b < routers);
                fibres.push_back({a, b});
            }
            ASSERT_EQ(std::adjacent_find(edges.begin(), edges.end()), edges.end());
            ASSERT_EQ(routes::FibreMap(routers, fibres).islands(), std::vector<std::uint32_t>(routers))
                << shape_names[shape] << routers;
        }
    }
}

/// Links; the shares of routers with degree 1, 2, and 10 or more; the mean of the 20 highest degrees.
using DegreeFigures = std::array<double, 5>;

DegreeFigures internet_figures(std::uint32_t routers, int graphs) {
    DegreeFigures means{};
    for (int seed = 0; seed < graphs; ++seed) {
        std::vector<int> degrees(routers);
        for (const auto& [a, b] : drawn({Shape::internet, routers}, seed)) {
            ++degrees[a];
            ++degrees[b];
            means[0] += 1.0 / graphs;
        }
        for (const int degree : degrees) {
            if (degree < 3 || degree >= 10) means[std::min(degree, 3)] += 1.0 / routers / graphs;
        }
        std::nth_element(degrees.begin(), degrees.begin() + 20, degrees.end(), std::greater{});
        means[4] += std::accumulate(degrees.begin(), degrees.begin() + 20, 0.0) / 20 / graphs;
    }
    return means;
}

/// The figures are those of `random_internet_as_graph` in NetworkX 3.6.1, over 60 and 3 seeds.
TEST(Shapes, TheInternetHasTheDegreesThatNetworkXGivesIt) {
    const DegreeFigures small{1533.25, 0.7611, 0.0628, 0.0680, 43.52};
    const DegreeFigures deviations{20.4, 0.0069, 0.0072, 0.0049, 2.38};
    const DegreeFigures large{26179, 0.3987, 0.4032, 0.1241, 375.1};
    const DegreeFigures ours = internet_figures(1024, 60);
    const DegreeFigures our_large = internet_figures(10'000, 3);
    for (std::size_t i = 0; i < small.size(); ++i) {
        EXPECT_NEAR(ours[i], small[i], 4 * deviations[i] * std::sqrt(2.0 / 60)) << i;
        EXPECT_NEAR(our_large[i] / large[i], 1, i == 4 ? 0.15 : 0.05) << i;
    }
    EXPECT_NEAR(internet_figures(30'000, 1)[0] / large[0], 3, 0.1) << "beyond 10,000, links grow in proportion";
}

TEST(Shapes, SizesThatCannotBeAreRefused) {
    expect_refusal([] { drawn({Shape::ring, 2}); }, "a ring needs at least 3");
    expect_refusal([] { drawn({Shape::linear, 1}); }, "--routers: 1 is not from 2");
    expect_refusal([] { drawn({Shape::caveman, 1'000'000, 1'000'000}); }, "limit of 2,000,000 links");
}

}  // namespace
}  // namespace herald::generate
