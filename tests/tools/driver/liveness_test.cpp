#include <cmath>

#include <fmt/core.h>
#include <gtest/gtest.h>

#include "herald/models/repeater/model.h"
#include "herald/tests/harness/runs.h"

// For many cases, or one that failed:
//   HERALD_FIRST_NETWORK=0 HERALD_RANDOM_NETWORKS=2000 test_threads --gtest_filter=Liveness.OnRandomNetworks

namespace herald::test::liveness {
namespace {

/// Returns a random network with its first request alone. Half are made prone to stall: their estimates follow a quick
/// decay, nothing expires, and the request has few memories.
repeater::Network network_of(std::uint64_t seed) {
    Random random(split(seed, 2));
    const Wildness wildness{.dark = random.chance(0.3), .circuits = random.chance(0.3), .extreme = random.chance(0.3)};
    const bool prone = random.chance(0.5);
    Overrides overrides{random.chance(0.35) ? "protocol=swap_asap" : "protocol=nested",
                        random.chance(0.25) ? "purification_pairing=any" : "purification_pairing=equal"};
    if (prone) overrides.emplace_back("formalism=bell_diagonal");
    repeater::Network network =
        dynamic_cast<repeater::RepeaterModel&>(*read_model(random_network(seed, wildness), overrides)).network();
    network.random_requests.clear();
    network.stop_time.reset();
    network.requests.resize(1);
    if (!prone) return network;
    for (repeater::RouterSpec& router : network.routers) router.memory.lifetime.reset();
    network.requests[0].memories = static_cast<std::uint32_t>(1 + random.below(4));
    network.requests[0].fidelity = 0.7 + 0.25 * random.uniform();
    // With a target just under the links' fidelity, only the pairs that have waited need purifying.
    if (random.chance(0.4)) {
        double lowest = 1;
        for (const std::uint32_t link : network.requests[0].path.links)
            lowest = std::min(lowest, network.links[link].fidelity);
        network.requests[0].fidelity = lowest - 0.005 * random.uniform();
    }
    return network;
}

RequestResult run_for(repeater::Network network, Time duration, std::uint64_t seed) {
    repeater::FixedRequest& request = network.requests[0];
    request.start_time = second;
    request.end_time = second + duration;
    return run(std::make_shared<repeater::RepeaterModel>(std::move(network)), {.seed = seed}).requests[0];
}

/// Returns by how many tolerances the longer run's pairs exceed four times the shorter's. The longer begins as the
/// shorter does, so for independent pairs the variance of the difference is 9 + 3 times the count.
double excess(const RequestResult& shorter, const RequestResult& longer) {
    const auto pairs = static_cast<double>(shorter.delivered);
    const auto more = static_cast<double>(longer.delivered);
    return (more - 4 * pairs) / (0.1 * more + 4 * std::sqrt(12 * std::max(1.0, std::min(pairs, more / 4))));
}

TEST(Liveness, OnRandomNetworks) {
    const std::uint64_t first = setting("HERALD_FIRST_NETWORK", 0);
    const std::uint64_t cases = setting("HERALD_RANDOM_NETWORKS", 48);
    std::uint64_t steady = 0;
    std::uint64_t doubted = 0;
    for (std::uint64_t seed = first; seed < first + cases; ++seed) {
        const repeater::Network network = network_of(seed);
        // Each run is four times as long as the last, until the shorter of the two has enough pairs to judge by.
        Time duration{second.ps / 64};
        RequestResult shorter;
        RequestResult longer = run_for(network, duration, seed);
        do {
            shorter = longer;
            duration.ps *= 4;
            longer = run_for(network, duration, seed);
        } while (shorter.delivered < 100 && longer.delivered > 0 && duration < second);
        if (!longer.approved()) continue;

        const bool is_steady = longer.delivered > 0 && std::abs(excess(shorter, longer)) <= 1;
        const std::string doubt = longer.doubt.value_or("");
        const bool is_explained = doubt.starts_with("delivered nothing") || doubt.starts_with("stalled");
        EXPECT_TRUE(is_steady || is_explained)
            << "HERALD_FIRST_NETWORK=" << seed << ": " << shorter.delivered << " pairs, then " << longer.delivered
            << ", with a gap of " << longer.gaps.longest.seconds() << " s in " << duration.seconds() << " s; "
            << testing::PrintToString(shorter.counts.all.by_end) << ", then "
            << testing::PrintToString(longer.counts.all.by_end);
        if (doubt.starts_with("stalled")) fmt::print("HERALD_FIRST_NETWORK={}: {}\n", seed, doubt);
        steady += is_steady ? 1 : 0;
        doubted += !is_steady && is_explained ? 1 : 0;
    }
    fmt::print("{} networks: {} deliver steadily, and {} have a doubt\n", cases, steady, doubted);
    EXPECT_GE(steady, cases / 3);
}

}  // namespace
}  // namespace herald::test::liveness
