#include <cmath>

#include <fmt/core.h>

#include "herald/tests/models/plugin/steered_runs.h"

namespace herald::test::steered {
namespace {

const std::string brief = "requests.0.end_time=1.02s";

TEST(SwapAsap, PerfectHardwareGivesPerfectPairs) {
    for (const char* formalism : {"ket_vector", "density_matrix", "bell_diagonal"}) {
        for (const unsigned routers : {2, 3, 4, 5, 6, 7, 8, 9, 20}) {
            const Outcome outcome = run(ideal_chain(routers), {asap, brief, fmt::format("formalism={}", formalism)});
            EXPECT_GT(outcome.requests[0].delivered, 10) << formalism << routers;
            EXPECT_EQ(outcome.requests[0].true_fidelity, 1.0) << formalism << routers;
        }
    }
}

TEST(SwapAsap, NewsOfManySwapsAtOneInstantTakesFewHops) {
    // Every link has a pair within 2 ms. Passed from neighbour to neighbour, the news would take 12.8 ms more.
    const Outcome outcome =
        run(ideal_chain(129), {asap, "requests.0.end_time=1.006s", "defaults.encoding_type=single_heralded",
                               "defaults.SingleHeraldedBSM.success_rate=1", "requests.0.memo_size=1"});
    EXPECT_GT(outcome.requests[0].delivered, 0);
    EXPECT_EQ(outcome.requests[0].true_fidelity, 1.0);
}

TEST(SwapAsap, MultipliesWernerParameters) {
    const auto parameter = [](double fidelity) { return (4 * fidelity - 1) / 3; };
    for (const int links : {2, 3, 6}) {
        Overrides noisy{asap, brief, "defaults.MemoryArray.fidelity=0.95",
                        "defaults.EntanglementSwapping.swapping_degradation=0.98", "nodes.1.gate_fidelity=0.9"};
        const double expected =
            0.25 + 0.75 * 0.9 * std::pow(parameter(0.95), links) * std::pow(parameter(0.98), links - 1);
        noisy.emplace_back("formalism=density_matrix");
        const RequestResult dense = run(ideal_chain(links + 1), noisy).requests[0];
        EXPECT_NEAR(dense.true_fidelity.value(), expected, 1e-9);
        EXPECT_NEAR(dense.fidelity.value(), std::pow(0.95, links) * std::pow(0.98, links - 1), 1e-9);
        noisy.back() = "formalism=bell_diagonal";
        EXPECT_NEAR(run(ideal_chain(links + 1), noisy).requests[0].fidelity.value(), expected, 1e-9);
    }
}

TEST(SwapAsap, PurifiesOnLinksAndBetweenTheEnds) {
    const auto bbpssw = [](double f) {
        const double e = (1 - f) / 3;
        return (f * f + e * e) / (f * f + 2 * f * e + 5 * e * e);
    };
    const auto three_links = [](double f) { return 0.25 + 0.75 * std::pow((4 * f - 1) / 3, 3); };
    const auto delivered = [](double raw, double target, int memories) {
        return run(ideal_chain(4),
                   {asap, "formalism=bell_diagonal", fmt::format("defaults.MemoryArray.fidelity={}", raw),
                    fmt::format("requests.0.fidelity={}", target), fmt::format("requests.0.memo_size={}", memories)})
            .requests[0];
    };
    EXPECT_NEAR(delivered(0.95, 0.88, 10).true_fidelity.value(), bbpssw(three_links(0.95)), 1e-9);
    EXPECT_EQ(delivered(0.95, 0.88, 1).delivered, 0);

    // A link's purified pair is not a Werner state, and its errors after three links are Z, and X or Y.
    const double e = 0.1 / 3;
    const double norm = 0.81 + 1.8 * e + 5 * e * e;
    const std::array weights{bbpssw(0.9), 2 * e * e / norm, 2 * e * e / norm, 1.8 * e / norm};
    double expected = 0;
    for (unsigned i = 0; i < 16; ++i) expected += weights[i / 4] * weights[i % 4] * weights[i / 4 ^ i % 4];
    while (expected < 0.901) expected = bbpssw(expected);
    EXPECT_NEAR(delivered(0.9, 0.901, 10).true_fidelity.value(), expected, 1e-9);
}

TEST(SwapAsap, OnOneLinkIsTheNestedProtocol) {
    const Overrides noisy{"defaults.MemoryArray.fidelity=0.9", "requests.0.fidelity=0.92"};
    const Outcome nested = run(ideal_chain(2), noisy);
    ASSERT_GT(nested.requests[0].delivered, 0);
    EXPECT_EQ(run(ideal_chain(2), {noisy[0], noisy[1], asap}).digest, nested.digest);
}

/// Pairs for each attempt's time, with one memory for each link and attempts that succeed half the time. The stations'
/// reports take nearly all of that time, so the chain runs in the slots of the usual model.
double pairs_in_a_slot(unsigned links, double swap_success) {
    std::string channels;
    for (unsigned link = 1; link <= links; ++link) {
        for (const unsigned router : {link - 1, link}) {
            channels += fmt::format(R"({}{{"source": "b{}", "destination": "r{}", "delay": "2ms"}})",
                                    channels.empty() ? "" : ",", link, router);
        }
    }
    const Outcome outcome =
        run(ideal_chain(links + 1),
            {asap, "classical_delay=20us", "cchannels=[" + channels + "]", "defaults.encoding_type=single_heralded",
             "requests.0.memo_size=1", "requests.0.end_time=15s",
             fmt::format("defaults.EntanglementSwapping.swapping_success_prob={}", swap_success)});
    // A question, an offer with a proposal, an answer, the light, and the report.
    return outcome.requests[0].throughput * (3 * 20e-6 + 5e-6 + 2e-3);
}

/// The same from a list of the pairs, as the two routers that each joins.
double oracle_pairs_in_a_slot(int links) {
    constexpr int slots = 50'000;
    Random random(1);
    std::vector<int> partner_after(links + 1, -1);
    std::vector<int> partner_before(links + 1, -1);
    int delivered = 0;
    for (int slot = 0; slot < slots; ++slot) {
        for (int link = 0; link < links; ++link) {
            if (partner_after[link] >= 0 || partner_before[link + 1] >= 0 || random.chance(0.5)) continue;
            partner_after[link] = link + 1;
            partner_before[link + 1] = link;
        }
        for (int router = 1; router < links; ++router) {
            if (partner_before[router] < 0 || partner_after[router] < 0) continue;
            const int before = std::exchange(partner_before[router], -1);
            const int after = std::exchange(partner_after[router], -1);
            partner_after[before] = after;
            partner_before[after] = before;
        }
        if (partner_after[0] != links) continue;
        partner_after[0] = partner_before[links] = -1;
        ++delivered;
    }
    return static_cast<double>(delivered) / slots;
}

TEST(SwapAsap, HasTheRateOfTheLaterOfTwoLinks) {
    constexpr double p = 0.5;
    EXPECT_NEAR(pairs_in_a_slot(2, 0.7) / (0.7 * p * (2 - p) / (3 - 2 * p)), 1, 0.05);
}

TEST(SwapAsap, HasTheRateOfAPlainModelOnFiveLinks) {
    EXPECT_NEAR(pairs_in_a_slot(5, 1) / oracle_pairs_in_a_slot(5), 1, 0.04);
}

/// Each run also checks for itself that no memory or qubit is held once all has ended.
TEST(Steering, OnRandomNetworksWithoutNoiseEveryPairIsPerfect) {
    std::uint64_t delivered = 0;
    for (std::uint64_t seed = 0; seed < 30; ++seed) {
        const Outcome outcome = run_with(defined<Erratic>(), random_network(seed, {.noiseless = true}),
                                         {seed % 2 == 0 ? "formalism=ket_vector" : "formalism=density_matrix"});
        for (const RequestResult& request : outcome.requests) {
            delivered += request.delivered;
            EXPECT_EQ(request.true_fidelity.value_or(1), 1) << "seed " << seed;
        }
    }
    EXPECT_GT(delivered, 1000);
}

TEST(Steering, OnRandomNetworksEveryBellDiagonalEstimateIsTrueAndMeetsTheTarget) {
    std::size_t delivered = 0;
    for (std::uint64_t seed = 0; seed < 60; ++seed) {
        const Outcome outcome =
            run(random_network(seed, {.dark = false, .circuits = seed % 4 == 0}), {asap, "formalism=bell_diagonal"});
        delivered += outcome.deliveries.size();
        for (const Delivery& pair : outcome.deliveries) {
            const auto request = std::ranges::find(outcome.requests, pair.request, &RequestResult::id);
            ASSERT_NEAR(pair.estimate, pair.true_fidelity, 1e-9) << "seed " << seed;
            ASSERT_GE(pair.estimate, request->request.fidelity - 1e-9) << "seed " << seed;
        }
    }
    EXPECT_GT(delivered, 500);
}

/// HERALD_RANDOM_NETWORKS sets the number of cases.
TEST(Steering, OnRandomNetworksThereIsOneAnswer) {
    const char* asked = std::getenv("HERALD_RANDOM_NETWORKS");  // NOLINT(concurrency-mt-unsafe)
    std::string traces;
    for (std::uint64_t seed = 0; seed < (asked == nullptr ? 18 : std::stoull(asked)) && !HasFailure(); ++seed) {
        SCOPED_TRACE("seed " + std::to_string(seed));
        const std::string scenario = random_network(seed, {.circuits = seed % 5 == 0, .damping = seed % 10 == 0});
        const RunOptions parallel{.threads = static_cast<std::uint32_t>(seed % 4 == 3 ? 3 : 2),
                                  .partition = static_cast<PartitionMethod>(seed % 3),
                                  .lookahead = static_cast<LookaheadMode>(seed / 3 % 3),
                                  .offload = static_cast<qsm::Offload>(seed / 9 % 2)};
        const auto expect_same = [](const Outcome& one, const Outcome& other) {
            EXPECT_EQ(one.digest, other.digest);
            EXPECT_TRUE(std::ranges::equal(one.requests, other.requests, {}, &RequestResult::true_fidelity,
                                           &RequestResult::true_fidelity));
        };
        const Outcome plain = run(scenario, {asap}, {}, seed < 18);
        traces += plain.trace;
        expect_same(plain, run(scenario, {asap}, parallel));
        expect_same(run_with(defined<Erratic>(), scenario), run_with(defined<Erratic>(), scenario, {}, parallel));
    }
    for (const char* seen : {"swap-news", "pair-broken", "pair-taken", "pair-kept", "purify-success", "expiry-timer"}) {
        EXPECT_NE(traces.find(seen), std::string::npos) << "no case had a " << seen;
    }
}

}  // namespace
}  // namespace herald::test::steered
