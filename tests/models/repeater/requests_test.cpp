#include <map>

#include <fmt/format.h>
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "herald/tests/harness/runs.h"

namespace herald::test {
namespace {

using testing::HasSubstr;
using testing::Optional;

std::string request(int from, int to, const char* start, const char* end, int memories, const char* asked = "0s") {
    return fmt::format(
        R"({{"initiator": "r{}", "responder": "r{}", "start_time": "{}", "end_time": "{}", "memo_size": {},
                            "fidelity": 0.9, "request_time": "{}"}})",
        from, to, start, end, memories, asked);
}

std::vector<RequestResult> serve(const std::vector<std::string>& requests, Overrides overrides = {}) {
    overrides.push_back(fmt::format("requests=[{}]", fmt::join(requests, ",")));
    return run(ideal_chain(4), overrides).requests;
}

TEST(Reservation, AnInnerRouterNeedsMemoriesForBothLinks) {
    const auto results = serve({request(0, 1, "1s", "1.01s", 20), request(0, 2, "2s", "2.01s", 11)});
    EXPECT_GT(results[0].delivered, 0);
    EXPECT_THAT(results[1].refusal, Optional(std::string("too few free memories at r1")));
    EXPECT_EQ(results[1].delivered, 0);
    EXPECT_FALSE(results[1].fidelity);
}

TEST(Reservation, ARefusalFreesAllThatWasHeld) {
    const auto results = serve(
        {request(3, 2, "1s", "1.01s", 1), request(0, 3, "1s", "1.01s", 10), request(0, 1, "1s", "1.01s", 20, "1ms")});
    EXPECT_THAT(results[1].refusal, Optional(HasSubstr("r2")));
    EXPECT_GT(results[2].delivered, 0);
}

TEST(Reservation, IntervalsMayTouchButNotOverlap) {
    const auto results = serve({request(0, 3, "1.01s", "1.02s", 10), request(3, 0, "1s", "1.01s", 10, "1ms"),
                                request(0, 3, "1019999999999ps", "1.03s", 10, "2ms")});
    EXPECT_GT(results[0].delivered, 0);
    EXPECT_GT(results[1].delivered, 0);
    EXPECT_EQ(results[0].true_fidelity, 1);
    EXPECT_FALSE(results[2].approved());
}

TEST(Reservation, IsLateUnlessItsRoundTripEndsBeforeTheStart) {
    const auto results = serve({request(0, 3, "600us", "10ms", 5), request(0, 3, "600000001ps", "10ms", 5)});
    EXPECT_THAT(results[0].refusal, Optional(HasSubstr("late")));
    EXPECT_GT(results[1].delivered, 0);
}

TEST(Reservation, NeedsARoute) {
    const auto results = serve({request(0, 1, "1s", "1.01s", 1)},
                               {"qchannels.1.source=r2", "qchannels.2.source=r3", "qchannels.4.source=r0"});
    EXPECT_THAT(results[0].refusal, Optional(HasSubstr("no route")));
}

TEST(StopTime, CutsThroughputAndLeavesLaterRequestsUnanswered) {
    const auto results = serve({request(0, 3, "1s", "9s", 5), request(0, 3, "3s", "4s", 5, "2s")}, {"stop_time=1.05s"});
    ASSERT_GT(results[0].delivered, 0);
    EXPECT_NEAR(results[0].throughput, static_cast<double>(results[0].delivered) / 0.05, 1e-6);
    EXPECT_EQ(results[0].served, Time{50'000'000'000});
    EXPECT_EQ(results[1].served, Time{0});
    EXPECT_THAT(results[1].refusal, Optional(HasSubstr("unanswered")));
}

TEST(RandomRequests, KeepToTheirRangesAndAskAgainOnTime) {
    const Outcome outcome =
        run(ideal_chain(4), {"requests=[]", "stop_time=60s", R"(applications=[{"type": "random_requests",
        "duration": ["2ms", "4ms"], "lead_time": ["1s", "1.001s"], "memo_size": [6, 12], "fidelity": [0.8, 0.9]}])"});
    std::map<NodeId, const RequestResult*> previous;
    std::map<std::pair<NodeId, NodeId>, int> ends;
    int refused = 0;
    for (const RequestResult& result : outcome.requests) {
        const repeater::Request& asked = result.request;
        ++ends[{asked.initiator, asked.responder}];
        EXPECT_NEAR((asked.start_time - asked.request_time).seconds(), 1.0005, 0.0005);
        EXPECT_NEAR((asked.end_time - asked.start_time).seconds(), 0.003, 0.001);
        EXPECT_NEAR(asked.memories, 9, 3);
        EXPECT_NEAR(asked.fidelity, 0.85, 0.05);

        const RequestResult* before = std::exchange(previous[asked.initiator], &result);
        if (before == nullptr) {
            EXPECT_EQ(asked.request_time, Time{0});
        } else if (before->approved()) {
            EXPECT_EQ(asked.request_time, before->request.end_time);
        } else {
            ++refused;
            EXPECT_NEAR((asked.request_time - before->request.request_time).seconds(), 1.0003, 0.000301);
            EXPECT_EQ(asked.responder, before->request.responder);
        }
    }
    EXPECT_EQ(ends.size(), 4 * 3);
    EXPECT_GT(refused, 10);
}

}  // namespace
}  // namespace herald::test
