#include "herald/models/repeater/doubts.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "herald/models/repeater/model.h"
#include "herald/tests/harness/runs.h"

namespace herald::repeater {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

test::Outcome run_case(const std::string& name, const test::Overrides& overrides = {}) {
    return test::run(test::project_file("tests/data/cases/" + name + ".json"), overrides);
}

double share(const AttemptCounts& counts, AttemptEnd end, std::uint64_t whole) {
    return static_cast<double>(counts[end]) / static_cast<double>(whole);
}

TEST(AttemptCounts, FollowTheClosedFormsOfALinkASwapAndAPurification) {
    for (const std::string protocol : {"protocol=nested", "protocol=swap_asap"}) {
        const test::Outcome swapped =
            test::run(test::ideal_chain(3), {protocol, "requests.0.end_time=2s", "defaults.MemoryArray.efficiency=0.8",
                                             "defaults.EntanglementSwapping.swapping_success_prob=0.7"});
        const AttemptCounts& counts = swapped.requests[0].counts.all;
        EXPECT_NEAR(share(counts, AttemptEnd::no_photon, counts.attempts()), 1 - 0.8 * 0.8 / 2, 0.015);
        EXPECT_NEAR(share(counts, AttemptEnd::failed_swap, counts.link_pairs), 0.3, 0.025);
        EXPECT_NEAR(share(counts, AttemptEnd::merged, swapped.requests[0].delivered), 1, 0.01);
        EXPECT_EQ(counts[AttemptEnd::delivered], swapped.requests[0].delivered);
        EXPECT_LE(counts[AttemptEnd::still_waiting], 30);
        EXPECT_EQ(counts[AttemptEnd::expired] + counts[AttemptEnd::dead_time] + counts[AttemptEnd::below_target], 0);
        EXPECT_THAT(swapped.model->doubts(), IsEmpty());
    }
    const test::Outcome purified =
        test::run(test::ideal_chain(2),
                  {"requests.0.end_time=3s", "defaults.MemoryArray.fidelity=0.8", "requests.0.fidelity=0.83"});
    const AttemptCounts& counts = purified.requests[0].counts.all;
    const double error = 0.2 / 3;
    const double success = 0.8 * 0.8 + 2 * 0.8 * error + 5 * error * error;
    EXPECT_NEAR(share(counts, AttemptEnd::failed_purification, counts.link_pairs), 1 - success, 0.02);
}

TEST(AttemptCounts, HaveEveryAttemptThatTheTraceShows) {
    for (const std::string protocol : {"protocol=nested", "protocol=swap_asap"}) {
        // The run stops inside the request. An attempt has one round, for which one router sends one answer.
        const test::Outcome outcome = test::run(test::ideal_chain(4),
                                                {protocol, "defaults.encoding_type=single_heralded", "stop_time=1.05s",
                                                 "defaults.MemoryArray.coherence_time=0.001",
                                                 "defaults.MemoryArray.fidelity=0.9", "requests.0.fidelity=0.8"},
                                                {}, true);
        std::uint64_t answers = 0;
        for (auto at = outcome.trace.find("\taccept"); at != std::string::npos;
             at = outcome.trace.find("\taccept", at + 1))
            ++answers;
        const AttemptCounts& counts = outcome.requests[0].counts.all;
        // At the end, each of the 30 memories may have an answer on its way.
        EXPECT_GE(counts.attempts(), answers);
        EXPECT_LE(counts.attempts(), answers + 30);
        EXPECT_GT(counts[AttemptEnd::expired], 100);
    }
}

TEST(Doubts, NameTheLargestCauseAndItsKey) {
    struct Expected {
        std::string file, symptom, cause, key;
        test::Overrides overrides{};
    };
    for (const auto& [file, symptom, cause, key, overrides] : std::vector<Expected>{
             {"silent_zero", "request 0 from \"a\" to \"b\" delivered nothing", "below the target", "memo_size"},
             {"silent_zero",
              "delivered nothing",
              "no photon",
              "attenuation",
              {"qconnections.0.distance=900km", "requests.0.fidelity=0"}},
             {"silent_zero", "delivered nothing", "still waiting", "end_time", {"requests.0.end_time=1.0002s"}},
             {"unequal_pairs_bbpssw", "delivered nothing", "below the target", "purification_pairing"},
             {"degradation_as_error_rate", "delivered nothing", "below the target", "swapping_degradation"},
             {"degradation_as_error_rate",
              "delivered nothing",
              "failed swaps",
              "swapping_success_prob",
              {"defaults.EntanglementSwapping.swapping_success_prob=0"}},
             {"expires_within_attempt", "delivered nothing", "expired", "coherence_time"},
             {"below_target_t1", "missed its target", "decay", "t1"},
             {"below_target_t1", "missed its target", "gate noise", "gate_fidelity", {"nodes.1.gate_fidelity=0.9"}},
             {"burst_defaults", "held back", "dead time", "count_rate"},
             {"crossing_link", "2 of 2 requests were refused", "blocked each other", "request_time"},
             {"crossing_link", "were refused", "before the start", "start_time", {"classical_delay=1s"}},
             {"retry_lockstep_pair", "were refused", "blocked each other", "retry_delay"},
             {"stuck_responder_small", "were refused", "\"d\" has too few memories ever", "memo_size"}}) {
        EXPECT_THAT(run_case(file, overrides).model->doubts(),
                    ElementsAre(AllOf(HasSubstr(symptom), HasSubstr(cause), HasSubstr(key))))
            << file;
    }
}

TEST(Doubts, WeighDeadTimeByThePairsThatItCosts) {
    // With slots too long for dead time to matter, this link gives 23,377 pairs a second in place of 6,610, a loss of
    // 72%.
    EXPECT_THAT(run_case("burst_defaults").model->doubts(),
                ElementsAre(testing::ContainsRegex("about (6[5-9]|7[0-8])%")));
    // On a lossy link it ends more attempts than succeed, but nearly all of those would have failed anyway.
    const test::Outcome lossy =
        run_case("burst_defaults", {"defaults.MemoryArray.efficiency=0.05", "requests.0.end_time=6s"});
    EXPECT_GT(lossy.requests[0].counts.all[AttemptEnd::dead_time], lossy.requests[0].delivered);
    EXPECT_THAT(lossy.model->doubts(), IsEmpty());
}

TEST(Doubts, TellAStallFromBadLuck) {
    const test::Outcome outcome = test::run(test::ideal_chain(2));
    const Network& network = dynamic_cast<RepeaterModel&>(*outcome.model).network();
    std::vector<RequestResult> results(3, outcome.requests[0]);
    // The pairs come evenly in the first half alone. Three may do so by chance, and hundreds may not.
    for (const std::size_t row : {1, 2}) {
        RequestResult& result = results[row];
        const std::int64_t pairs = row == 1 ? 500 : 3;
        result.delivered = pairs;
        result.gaps = {};
        for (std::int64_t k = 1; k <= pairs; ++k) result.gaps.add(second + Time{result.served.ps / 2 * k / pairs});
    }
    add_request_doubts(network, results);
    EXPECT_EQ(results[0].doubt, std::nullopt);
    EXPECT_THAT(results[1].doubt.value(), HasSubstr("stalled after 50 ms of its 100 ms"));
    EXPECT_EQ(results[2].doubt, std::nullopt);

    // One late pair does not hide the gap.
    results[1].gaps.add(second + results[1].served - picosecond);
    add_request_doubts(network, results);
    EXPECT_THAT(results[1].doubt.value(), HasSubstr("stalled after 50 ms"));

    results.assign(25, results[1]);
    EXPECT_THAT(doubts_of(network, results), AllOf(testing::SizeIs(21), testing::Contains(HasSubstr("5 more"))));
}

TEST(Stalls, APairThatCannotReachItsTargetIsGivenUp) {
    // The least rates are nine tenths of those before a stall, or of those under another policy or cut-off.
    for (const auto& [file, seconds, least_rate] :
         std::vector<std::tuple<std::string, int, double>>{{"stall_nested", 10, 170},
                                                           {"stall_swap_asap", 10, 250},
                                                           {"stall_until_expiry", 10, 103},
                                                           {"stall_below_target", 300, 1.2}}) {
        const test::Outcome outcome = run_case(file);
        const Time middle{(1 + seconds / 2) * second.ps};
        const auto late =
            std::ranges::count_if(outcome.deliveries, [&](const Delivery& each) { return each.key.time >= middle; });
        EXPECT_GT(outcome.requests[0].throughput, least_rate) << file;
        EXPECT_NEAR(static_cast<double>(late) / static_cast<double>(outcome.deliveries.size()), 0.5, 0.08) << file;
        EXPECT_GT(outcome.requests[0].counts.all[AttemptEnd::below_target], 0) << file;
        EXPECT_THAT(outcome.model->doubts(), IsEmpty()) << file;
    }
}

TEST(Stalls, PairsOfSeveralLengthsThatFillTheMemoriesDoNotDeadlock) {
    for (const char* file : {"blocked_nested", "blocked_swap_asap"}) {
        const test::Outcome outcome = run_case(file, {"requests.0.end_time=25s"});
        const RequestResult& result = outcome.requests[0];
        EXPECT_GT(result.delivered, 40) << file;
        EXPECT_LT(std::max(result.gaps.longest, result.request.end_time - result.gaps.last), Time{4 * second.ps})
            << file;
    }
}

TEST(Stalls, AnyPairingPumpsWithUnequalPairs) {
    const auto bbpssw = [](double f, double g) {
        const double e = (1 - f) / 3;
        const double h = (1 - g) / 3;
        return (f * g + e * h) / (f * g + f * h + e * g + 5 * e * h);
    };
    const test::Outcome outcome = run_case("unequal_pairs_bbpssw", {"purification_pairing=any"});
    EXPECT_GT(outcome.requests[0].delivered, 100);
    EXPECT_NEAR(outcome.requests[0].true_fidelity.value(), bbpssw(bbpssw(0.8, 0.8), 0.8), 1e-9);
    EXPECT_THAT(outcome.model->doubts(), IsEmpty());
}

TEST(Stalls, ARangeOfRetryDelaysEndsALockstep) {
    const test::Outcome outcome =
        run_case("retry_lockstep_pair", {R"(applications.random_requests.retry_delay=["0.5s","1.5s"])"});
    // One request at a time fits, and takes 16.5 s on average of the 600.
    EXPECT_NEAR(static_cast<double>(std::ranges::count_if(outcome.requests, &RequestResult::approved)), 39, 6);
}

}  // namespace
}  // namespace herald::repeater
