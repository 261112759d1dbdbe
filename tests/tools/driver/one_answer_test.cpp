#include <gtest/gtest.h>

#include "herald/tests/harness/runs.h"

namespace herald::test {
namespace {

void expect_same(const Outcome& one, const Outcome& other) {
    EXPECT_EQ(one.digest, other.digest);
    EXPECT_EQ(one.events, other.events);
    EXPECT_EQ(one.qsm.operations, other.qsm.operations);
    EXPECT_TRUE(one.trace == other.trace);
    EXPECT_TRUE(std::ranges::equal(one.requests, other.requests, [](const RequestResult& a, const RequestResult& b) {
        return a.id == b.id && a.refusal == b.refusal && a.delivered == b.delivered && a.fidelity == b.fidelity &&
               a.true_fidelity == b.true_fidelity;
    }));
    EXPECT_TRUE(std::ranges::equal(one.deliveries, other.deliveries, [](const auto& a, const auto& b) {
        return a.key == b.key && a.estimate == b.estimate && std::abs(a.true_fidelity - b.true_fidelity) < 1e-12;
    }));
}

TEST(OneAnswer, InANoiselessNetworkEvenTheFormalismChangesNothing) {
    const Outcome kets = run(ideal_chain(6), {}, {}, true);
    ASSERT_GT(kets.requests[0].delivered, 100);
    for (const char* formalism : {"formalism=density_matrix", "formalism=bell_diagonal"}) {
        expect_same(kets, run(ideal_chain(6), {formalism}, {.threads = 2}, true));
    }
}

TEST(OneAnswer, ButTheSeedsMatter) {
    const std::uint64_t digest = run(ideal_chain(3)).digest;
    EXPECT_NE(run(ideal_chain(3), {}, {.seed = 1}).digest, digest);
    EXPECT_NE(run(ideal_chain(3), {"nodes.1.seed=7"}).digest, digest);
}

TEST(Lookahead, IsHalfTheReportDelayUnlessTheFibreGivesMore) {
    const Outcome lagging = run(ideal_chain(3));
    const Outcome baseline = run(ideal_chain(3), {}, {.lookahead = LookaheadMode::quantum});
    EXPECT_EQ(lagging.lookahead, Time{50'000'000});
    EXPECT_EQ(baseline.lookahead, Time{5'000'000});
    EXPECT_LT(lagging.windows, baseline.windows);

    const Outcome near = run(ideal_chain(3), {"classical_delay=8us", "requests.0.end_time=1.001s"},
                             {.lookahead = LookaheadMode::half_classical});
    EXPECT_EQ(near.lookahead, Time{5'000'000});
    EXPECT_FALSE(near.stations_lag);
}

TEST(Lookahead, OfOnePicosecondStillGivesOneAnswer) {
    const Overrides instant{"classical_delay=0", "qchannels.0.distance=0", "requests.0.end_time=1.0002s"};
    const Outcome plain = run(ideal_chain(3), instant);
    EXPECT_EQ(plain.lookahead, picosecond);
    EXPECT_GT(plain.requests[0].delivered, 0);
    expect_same(plain, run(ideal_chain(3), instant, {.threads = 2}));
}

TEST(Offload, DecidesWhatIsForwarded) {
    const QsmCounts alone = run(ideal_chain(8)).qsm;
    const QsmCounts shared = run(ideal_chain(8), {}, {.threads = 2}).qsm;
    const QsmCounts all = run(ideal_chain(8), {}, {.offload = qsm::Offload::all}).qsm;
    EXPECT_EQ(alone.forwarded + alone.round_trips, 0);
    EXPECT_GT(shared.round_trips, 0);
    EXPECT_LT(shared.forwarded, shared.operations / 2);
    EXPECT_EQ(all.forwarded, all.operations);
}

}  // namespace
}  // namespace herald::test
