#include <gtest/gtest.h>

#include "herald/models/repeater/model.h"
#include "herald/tests/harness/runs.h"

namespace herald::repeater {
namespace {

test::Outcome run_skipping_after(Network network, std::uint8_t refusals, std::uint64_t seed, bool trace) {
    network.refusals_before_skipping = refusals;
    return test::run(std::make_shared<RepeaterModel>(std::move(network)), {.seed = seed}, trace);
}

/// Returns the trace without the steps of polls. What is left has every time, memory and outcome, in order.
std::string without_polls(const std::string& trace) {
    std::string rest;
    for (std::size_t start = 0; start < trace.size();) {
        const std::string_view line(trace.data() + start, trace.find('\n', start) + 1 - start);
        start += line.size();
        const auto has = [&](std::string_view word) { return line.find(word) != std::string_view::npos; };
        if (!has("\task for") && !has("\tno-memory") && !has("\tresume-polls")) rest += line;
    }
    return rest;
}

// A third of these networks have delays on a coarse grid, so that polls often tie with other events.
TEST(SkippedPolls, ChangeNothingElseOnRandomNetworks) {
    std::uint64_t resumed = 0;
    for (std::uint64_t seed = 0; seed < test::setting("HERALD_RANDOM_NETWORKS", 100); ++seed) {
        const auto model = test::read_model(test::random_network(seed, {}),
                                            {seed % 3 == 0 ? "protocol=swap_asap" : "protocol=nested"});
        Network network = dynamic_cast<RepeaterModel&>(*model).network();
        // Pairs that are rare and last long keep their memories busy, so that the neighbour has to poll.
        for (RouterSpec& router : network.routers) {
            if (router.memory.lifetime) router.memory.lifetime->ps *= 5;
        }
        network.links[seed % network.links.size()].arms[0].transmittance /= 10;
        for (FixedRequest& request : network.requests) request.end_time += request.end_time - request.start_time;
        const test::Outcome plain = run_skipping_after(network, 0, seed, true);
        const test::Outcome skipping = run_skipping_after(network, static_cast<std::uint8_t>(1 + seed % 2), seed, true);
        ASSERT_TRUE(without_polls(plain.trace) == without_polls(skipping.trace)) << "seed " << seed;
        resumed += skipping.events < plain.events && skipping.trace.find("resume-polls") != std::string::npos ? 1 : 0;
    }
    EXPECT_GE(resumed, 25);
}

TEST(SkippedPolls, ChangeNothingElseWhereAllDelaysAreEqual) {
    for (const std::string protocol : {"protocol=nested", "protocol=swap_asap"}) {
        // Two requests cross, so each router both asks and offers on each link.
        const auto model = test::read_model(
            test::ideal_chain(5), {protocol, "classical_delay=5us", "defaults.QuantumChannel.frequency=200kHz",
                                   "defaults.MemoryArray.efficiency=0.5", R"(requests=[
             {"initiator": "r0", "responder": "r4", "start_time": "1s", "end_time": "1.01s", "memo_size": 5, "fidelity": 0},
             {"initiator": "r4", "responder": "r0", "start_time": "1s", "end_time": "1.012s", "memo_size": 4, "fidelity": 0}])"});
        const Network& network = dynamic_cast<RepeaterModel&>(*model).network();
        const std::string plain = without_polls(run_skipping_after(network, 0, 1, true).trace);
        for (const std::uint8_t refusals : {1, 3})
            EXPECT_TRUE(plain == without_polls(run_skipping_after(network, refusals, 1, true).trace));
    }
}

TEST(SkippedPolls, MakeAShortLinkCostAsLittleAtEitherEnd) {
    const std::string scenario = test::project_file("tests/data/cases/polling.json");
    const test::Outcome polling = test::run(scenario, {"requests.0.end_time=11s"});
    const test::Outcome mirrored =
        test::run(scenario, {"requests.0.end_time=11s", "requests.0.initiator=r4", "requests.0.responder=r0"});
    EXPECT_LT(polling.events, 2 * mirrored.events);
}

}  // namespace
}  // namespace herald::repeater
