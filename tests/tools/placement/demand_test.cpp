#include <algorithm>
#include <numeric>

#include <gtest/gtest.h>

#include "herald/models/repeater/load/expected_requests.h"
#include "herald/models/repeater/model.h"
#include "herald/support/random.h"
#include "herald/tests/tools/placement/support.h"
#include "herald/tools/generate/generate.h"

namespace herald::placement {
namespace {

/// The expected and the real events, by node.
struct Comparison {
    Comparison(const std::string& scenario, const test::Overrides& overrides) {
        const test::Outcome outcome = test::run(scenario, overrides);
        const Topology topology = outcome.model->topology();
        for (const double load : outcome.model->load_estimate().load) {
            real.push_back(static_cast<double>(outcome.nodes[expected.size()].events));
            expected.push_back(load * (topology.busy_until - topology.busy_from).seconds());
        }
    }

    /// The sum of the errors, as a share of all events.
    [[nodiscard]] double error() const {
        double sum = 0;
        for (std::size_t node = 0; node < real.size(); ++node) sum += std::abs(expected[node] - real[node]);
        return sum / std::accumulate(real.begin(), real.end(), 0.0);
    }

    std::vector<double> expected;
    std::vector<double> real;
};

TEST(Demand, FollowsTheEventsOfEachRouterAndStation) {
    for (const char* encoding : {"single_atom", "single_heralded"}) {
        for (const unsigned routers : {2, 3, 9}) {
            const Comparison chain(test::ideal_chain(routers), {fmt::format("defaults.encoding_type={}", encoding)});
            EXPECT_LT(chain.error(), 0.2) << encoding << ", " << routers;
        }
    }
    const std::string internet = generate::repeater_scenario({.shape = generate::Shape::internet, .routers = 48});
    EXPECT_LT(Comparison(internet, {}).error(), 0.1);
}

TEST(Demand, KnowsThatGoodLinksWaitForALossyOne) {
    const Comparison chain(test::ideal_chain(4), {"qchannels.2.attenuation=0.01", "requests.0.end_time=1.5s"});
    EXPECT_GT(chain.real[5], 4 * chain.real[4]);
    EXPECT_LT(chain.error(), 0.2);
}

TEST(Demand, FollowsRandomTraffic) {
    const test::Overrides traffic{"requests=[]", "stop_time=1s", R"(applications=[{"type": "random_requests",
        "lead_time": ["2ms", "4ms"], "duration": ["5ms", "10ms"], "memo_size": [1, 2], "fidelity": 0.5, "retry_delay": "1ms"}])"};
    EXPECT_LT(Comparison(test::ideal_chain(6), traffic).error(), 0.15);
    const LoadEstimate expected_load = model_of(test::ideal_chain(6), traffic)->load_estimate();
    EXPECT_EQ(expected_load.flows.size(), 6U);
    // An end has its own requests and a fifth of those of five others, each for 7.5 ms of 10.5.
    EXPECT_NEAR(expected_load.memories[0], 2 * 1.5 * 7.5 / 10.5, 0.4);
}

TEST(Demand, CountsTheMemoriesThatRequestsHoldAtOnce) {
    const auto memories = [](const std::vector<std::string>& entries) {
        const LoadEstimate expected_load =
            model_of(test::ideal_chain(3), {"stop_time=100ms", requests(entries)})->load_estimate();
        EXPECT_EQ(expected_load.load[0] > 0, expected_load.memories[0] > 0);
        return std::vector(expected_load.memories.begin(), expected_load.memories.begin() + 3);
    };
    using Counts = std::vector<double>;
    EXPECT_EQ(memories({request(0, 2, 4, 10, 20), request(0, 1, 5, 15, 30)}), (Counts{9, 13, 4}));
    EXPECT_EQ(memories({request(0, 2, 4, 10, 20), request(0, 1, 5, 20, 30)}), (Counts{5, 8, 4}))
        << "one after the other";
    EXPECT_EQ(memories({request(0, 2, 8, 10, 20), request(1, 2, 5, 10, 20)}), (Counts{0, 5, 5})) << "refused at r1";
    EXPECT_EQ(memories({request(0, 2, 4, 0.3, 20)}), (Counts{0, 0, 0})) << "late";
    EXPECT_EQ(memories({request(0, 2, 4, 100, 120)}), (Counts{0, 0, 0})) << "after the stop";
}

TEST(Demand, ForeseesWhichRequestsARunRefuses) {
    int refused = 0;
    for (std::uint64_t seed = 0; seed < 25; ++seed) {
        Random random(seed);
        std::vector<std::string> entries;
        for (int count = 0; count < 14; ++count) {
            const auto draw = [&](unsigned bound) { return static_cast<unsigned>(random.below(bound)); };
            const unsigned from = draw(7);
            const unsigned to = (from + 1 + draw(6)) % 7;
            const unsigned start = 1 + draw(3);
            const unsigned end = start + 1 + draw(2);
            entries.push_back(request(from, to, 1 + draw(6), start, end));
        }
        const test::Outcome outcome = test::run(test::ideal_chain(7), {requests(entries)});
        const std::vector<bool> served =
            served_requests(dynamic_cast<repeater::RepeaterModel&>(*outcome.model).network());
        for (std::size_t index = 0; index < served.size(); ++index) {
            EXPECT_EQ(served[index], outcome.requests[index].approved()) << "seed " << seed << ", request " << index;
            refused += served[index] ? 0 : 1;
        }
    }
    EXPECT_GT(refused, 50);
}

}  // namespace
}  // namespace herald::placement
