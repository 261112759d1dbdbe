#include <cmath>
#include <map>

#include "herald/tests/harness/runs.h"
#include "herald/tests/tools/generate/support.h"
#include "herald/tools/generate/flows.h"

namespace herald::generate {
namespace {

constexpr Time one_ms{1'000'000'000};

routes::FibreMap map_of(const ShapeOptions& shape) {
    Random random(1);
    std::vector<routes::Fibre> fibres;
    for (const auto& [a, b] : edges_of(shape, random)) fibres.push_back({a, b});
    return {shape.routers, fibres};
}

std::vector<std::size_t> hops_by_plain_search(const routes::FibreMap& map, std::uint32_t from) {
    std::vector<std::size_t> hops(map.routers());
    std::vector<std::uint32_t> queue{from};
    for (std::size_t next = 0; next < queue.size(); ++next) {
        for (const auto& hop : map.hops_from(queue[next])) {
            if (hop.to == from || hops[hop.to] != 0) continue;
            hops[hop.to] = hops[queue[next]] + 1;
            queue.push_back(hop.to);
        }
    }
    return hops;
}

/// Hubs make the generator guess responders, where elsewhere it lists them.
TEST(Flows, HopsAreExponentialAndRespondersEquallyLikely) {
    for (const ShapeOptions& shape : {ShapeOptions{Shape::internet, 700}, {Shape::star, 400}, {Shape::caveman, 160}}) {
        const routes::FibreMap map = map_of(shape);
        constexpr int rounds = 60;
        std::vector<std::vector<std::size_t>> hops;
        std::map<std::size_t, std::array<double, 2>> by_hops;  // Expected and seen.
        std::vector<std::array<double, 2>> by_responder(map.routers());
        for (std::uint32_t from = 0; from < map.routers(); ++from) {
            const std::vector<std::size_t>& row = hops.emplace_back(hops_by_plain_search(map, from));
            std::vector<double> shares(*std::max_element(row.begin(), row.end()) + 1);
            for (const std::size_t count : row) ++shares[count];
            for (std::size_t count = 1; count < shares.size(); ++count) {
                const double chance =
                    (std::exp(1.0) - 1) * std::exp(-double(count)) / (1 - std::exp(1.0 - double(shares.size())));
                by_hops[count][0] += rounds * chance;
                shares[count] = rounds * chance / shares[count];
            }
            for (std::uint32_t to = 0; to < map.routers(); ++to)
                by_responder[to][0] += to == from ? 0 : shares[row[to]];
        }
        Random random(2);
        for (int round = 0; round < rounds; ++round) {
            const std::vector<Edge> flows = flow_ends(map, Workload::flows, random);
            ASSERT_EQ(flows.size(), map.routers());
            for (const auto& [from, to] : flows) {
                ++by_hops.at(hops[from][to])[1];
                ++by_responder[to][1];
            }
        }
        for (const auto& [count, flows] : by_hops)
            EXPECT_NEAR(flows[1], flows[0], 4 * std::sqrt(flows[0]) + 1) << count;
        double chi_squared = 0;
        for (const auto& [expected, seen] : by_responder)
            chi_squared += (seen - expected) * (seen - expected) / expected;
        EXPECT_LT(chi_squared, map.routers() + 4 * std::sqrt(2.0 * map.routers()));
    }
}

TEST(Flows, OneFlowCrossesTheNetwork) {
    const auto ends = [](const ShapeOptions& shape) {
        Random random;
        return flow_ends(map_of(shape), Workload::end_to_end, random).at(0);
    };
    EXPECT_EQ(ends({Shape::linear, 9}), Edge(0, 8));
    EXPECT_EQ(ends({Shape::ring, 10}), Edge(0, 5));
    EXPECT_EQ(ends({Shape::grid, 16}), Edge(0, 15));
}

TEST(Generated, EveryRequestIsApprovedAndNoMemoryIsSpare) {
    for (std::size_t shape = 0; shape < shape_names.size(); ++shape) {
        for (const Workload workload : {Workload::flows, Workload::end_to_end}) {
            const std::string text = repeater_scenario(
                {Shape(shape), 30}, {.workload = workload, .memories = 3, .duration = one_ms, .seed = shape});
            const repeater::Network network = network_of(text);
            ASSERT_EQ(network.requests.size(), workload == Workload::flows ? 30U : 1U);
            std::size_t needed = 0;
            std::size_t owned = 0;
            for (const auto& request : network.requests) needed += 6 * request.path.links.size();
            for (const auto& router : network.routers) owned += router.memories;
            EXPECT_EQ(owned, needed);
            for (const auto& request : test::run(text).requests) EXPECT_EQ(request.refusal, std::nullopt);
        }
    }
}

TEST(Generated, TheChainIsThatOfThePaper) {
    const repeater::Network network = network_of(repeater_scenario({Shape::linear, 3}));
    EXPECT_EQ(network.routers[1].memories, 100U);
    EXPECT_EQ(network.routers[1].memory.rest.ps, 50'000'000);
    EXPECT_EQ(network.routers[1].memory.efficiency, 0.75);
    EXPECT_EQ(network.links[0].arms[0].photon_delay.ps, 2'500'000);
    EXPECT_EQ(network.links[0].arms[0].report_delay.ps, 300'000'000);
    EXPECT_NEAR(network.links[0].arms[0].transmittance, std::pow(10, -0.01), 1e-12);
    EXPECT_EQ(network.requests.at(0).start_time, second);
    EXPECT_EQ(network.requests.at(0).end_time.ps, second.ps + 100 * one_ms.ps);
}

TEST(Generated, FlowsWaitForTheirReservations) {
    const std::string text = repeater_scenario(
        {Shape::linear, 11}, {.memories = 1, .duration = one_ms, .classical_delay = Time{100 * one_ms.ps}});
    const auto request = test::run(text).requests.at(0);
    EXPECT_EQ(request.request.start_time.ps, 3 * second.ps) << "the round trip takes just 2 s";
    EXPECT_TRUE(request.approved());
}

TEST(Generated, NoMessageOutrunsLightOverALink) {
    EXPECT_EQ(
        network_of(repeater_scenario({Shape::ring, 3}, {.distance = 200e3})).classical.delay(NodeId{0}, NodeId{1}),
        one_ms);
}

TEST(Generated, TheSeedDecidesAll) {
    const auto make = [](std::uint64_t seed) { return repeater_scenario({Shape::internet, 50}, {.seed = seed}); };
    EXPECT_EQ(make(1), make(1));
    EXPECT_NE(make(1), make(2));
}

TEST(Generated, TooManyMemoriesAreRefusedWithANumberThatFits) {
    expect_refusal([] { repeater_scenario({Shape::linear, 101}, {.memories = 100'000}); }, "give --memories 83886 or");
    EXPECT_EQ(network_of(repeater_scenario({Shape::linear, 101}, {.memories = 83'886})).routers.size(), 101U);
    expect_refusal([] { repeater_scenario({Shape::star, 50}, {.memories = 100'000}); }, "the router \"r0\" would need");
}

}  // namespace
}  // namespace herald::generate
