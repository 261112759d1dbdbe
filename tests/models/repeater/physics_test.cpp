#include <cmath>

#include <fmt/core.h>
#include <gtest/gtest.h>

#include "herald/tests/harness/runs.h"

namespace herald::test {
namespace {

double occurrences(const std::string& text, const std::string& word) {
    double count = 0;
    for (std::size_t at = text.find(word); at != std::string::npos; at = text.find(word, at + 1)) ++count;
    return count;
}

double delivered(const Outcome& outcome) { return static_cast<double>(outcome.requests[0].delivered); }

/// Allows four standard errors.
void expect_share(double hits, double trials, double probability) {
    ASSERT_GT(trials, 300);
    EXPECT_NEAR(hits / trials, probability, 4 * std::sqrt(probability * (1 - probability) / trials));
}

double bbpssw_success(double f) { return f * f + 2 * f * (1 - f) / 3 + 5 * (1 - f) * (1 - f) / 9; }
double bbpssw_fidelity(double f) { return (f * f + (1 - f) * (1 - f) / 9) / bbpssw_success(f); }

/// Werner states multiply their parameters under swapping and depolarising noise.
double parameter(double fidelity) { return (4 * fidelity - 1) / 3; }
double fidelity_of(double werner_parameter) { return (1 + 3 * werner_parameter) / 4; }

Overrides lossy_link(const std::string& station) {
    return {"requests.0.end_time=1.5s",
            "defaults.MemoryArray.efficiency=0.9",
            "qchannels.0.attenuation=0.001",
            "qchannels.1.attenuation=0.0005",
            "defaults." + station + ".detectors.0.efficiency=0.8",
            "defaults." + station + ".detectors.1.efficiency=0.8"};
}
const double both_detected = (0.9 * std::pow(10, -0.1) * 0.8) * (0.9 * std::pow(10, -0.05) * 0.8);

TEST(Link, BarrettKokSucceedsWithHalfOfEtaSquared) {
    const Outcome outcome = run(ideal_chain(2), lossy_link("SingleAtomBSM"), {}, true);
    expect_share(delivered(outcome), occurrences(outcome.trace, "\toffer"), both_detected / 2);
}

TEST(Link, SingleHeraldedSucceedsWithItsRateTimesEtaSquared) {
    Overrides overrides = lossy_link("SingleHeraldedBSM");
    overrides.insert(overrides.end(),
                     {"defaults.encoding_type=single_heralded", "defaults.SingleHeraldedBSM.success_rate=0.7"});
    const Outcome outcome = run(ideal_chain(2), overrides, {}, true);
    expect_share(delivered(outcome), occurrences(outcome.trace, "\toffer"), 0.7 * both_detected);
}

/// Every attempt succeeds, so the protocol's steps alone set the pace.
std::vector<Time> gaps_of_one_memory(Overrides overrides) {
    overrides.insert(overrides.end(), {"defaults.encoding_type=single_heralded",
                                       "defaults.SingleHeraldedBSM.success_rate=1", "requests.0.memo_size=1"});
    const Outcome outcome = run(ideal_chain(2), overrides);
    return {outcome.deliveries.at(1).key.time - outcome.deliveries.at(0).key.time,
            outcome.deliveries.at(9).key.time - outcome.deliveries.at(8).key.time};
}

TEST(Link, AnAttemptTakesItsMessagesAndItsLongerArm) {
    // Ask, offer with proposal, accept, 5 us of fibre, report.
    EXPECT_EQ(gaps_of_one_memory({}), std::vector(2, Time{405'000'000}));
    // The asker leads, so its proposal is a message of its own.
    EXPECT_EQ(gaps_of_one_memory({"requests.0.initiator=r1", "requests.0.responder=r0"}),
              std::vector(2, Time{505'000'000}));
    // The follower emits as it accepts, and its 150 us of fibre outlast the answer and the leader's 5 us.
    EXPECT_EQ(gaps_of_one_memory({"qchannels.0.distance=30km"}), std::vector(2, Time{450'000'000}));
    EXPECT_EQ(gaps_of_one_memory({"defaults.MemoryArray.frequency=500"}), std::vector(2, Time{2'000'000'000}));
}

TEST(Link, DarkCountsAloneHeraldStatesWithoutEntanglement) {
    for (const std::string station : {"SingleAtomBSM", "SingleHeraldedBSM"}) {
        Overrides overrides{"formalism=density_matrix", "qchannels.0.attenuation=1", "qchannels.1.attenuation=1",
                            "requests.0.end_time=1.5s",
                            station == "SingleAtomBSM" ? "defaults.encoding_type=single_atom"
                                                       : "defaults.encoding_type=single_heralded"};
        for (const char* detector : {"0", "1"}) {
            overrides.push_back(fmt::format("defaults.{}.detectors.{}.dark_count=5e9", station, detector));
        }
        const Outcome outcome = run(ideal_chain(2), overrides);
        ASSERT_GT(outcome.deliveries.size(), 300);
        EXPECT_EQ(outcome.requests[0].fidelity, 1);
        EXPECT_NEAR(*outcome.requests[0].true_fidelity, 0.25, 0.04);
        for (const auto& delivery : outcome.deliveries) ASSERT_LE(delivery.true_fidelity, 0.5 + 1e-12);
    }
}

TEST(Link, RatesAreTheSameAfterADay) {
    for (const char* dark_count : {"0", "1e5"}) {
        const std::string dark = fmt::format("defaults.SingleAtomBSM.detectors.0.dark_count={}", dark_count);
        const Outcome early = run(ideal_chain(3), {dark, "requests.0.end_time=1.4s"});
        const Outcome late =
            run(ideal_chain(3), {dark, "requests.0.start_time=86401s", "requests.0.end_time=86401.4s"});
        ASSERT_GT(delivered(early), 1000);
        EXPECT_EQ(late.requests[0].delivered, early.requests[0].delivered);
        EXPECT_EQ(late.requests[0].throughput, early.requests[0].throughput);
    }
}

class InEachFormalism : public testing::TestWithParam<std::string> {
  protected:
    static Outcome run_chain(unsigned routers, Overrides overrides, bool trace = false) {
        overrides.insert(overrides.begin(), {"formalism=" + GetParam(), "requests.0.end_time=1.4s"});
        return run(ideal_chain(routers), overrides, {}, trace);
    }

    /// A ket follows one trajectory, so only its mean has the closed form.
    static void expect_true_fidelity(const Outcome& outcome, double expected) {
        if (GetParam() == "ket_vector") {
            expect_share(*outcome.requests[0].true_fidelity * delivered(outcome), delivered(outcome), expected);
            return;
        }
        ASSERT_FALSE(outcome.deliveries.empty());
        for (const auto& delivery : outcome.deliveries) ASSERT_NEAR(delivery.true_fidelity, expected, 1e-9);
    }
};

INSTANTIATE_TEST_SUITE_P(Physics, InEachFormalism, testing::Values("ket_vector", "density_matrix", "bell_diagonal"),
                         [](const auto& each) { return each.param; });

TEST_P(InEachFormalism, SwapsMultiplyWernerParameters) {
    const Outcome outcome = run_chain(4, {"nodes.4.fidelity=0.9", "nodes.5.fidelity=0.8", "nodes.6.fidelity=0.95",
                                          "defaults.EntanglementSwapping.swapping_degradation=0.97"});
    const double exact = fidelity_of(parameter(0.9) * parameter(0.8) * parameter(0.95) * std::pow(parameter(0.97), 2));
    expect_true_fidelity(outcome, exact);
    EXPECT_NEAR(*outcome.requests[0].fidelity, GetParam() == "bell_diagonal" ? exact : 0.9 * 0.8 * 0.95 * 0.97 * 0.97,
                1e-9);
}

TEST_P(InEachFormalism, GateAndMeasurementNoiseSpoilASwap) {
    const Outcome outcome = run_chain(3, {"nodes.1.gate_fidelity=0.8", "nodes.1.measurement_fidelity=0.9"});
    expect_true_fidelity(outcome, 0.8 * 0.9 * 0.9 + 0.2 / 4);
}

TEST_P(InEachFormalism, SwapsFailAtTheirRate) {
    const Outcome outcome = run_chain(3, {"defaults.EntanglementSwapping.swapping_success_prob=0.6"}, true);
    expect_share(delivered(outcome), delivered(outcome) + occurrences(outcome.trace, "swap-failure") / 2, 0.6);
}

TEST_P(InEachFormalism, OneRoundOfBbpssw) {
    const Outcome outcome = run_chain(2, {"defaults.MemoryArray.fidelity=0.8", "requests.0.fidelity=0.83"}, true);
    expect_true_fidelity(outcome, bbpssw_fidelity(0.8));
    EXPECT_NEAR(*outcome.requests[0].fidelity, bbpssw_fidelity(0.8), 1e-9);
    expect_share(delivered(outcome), occurrences(outcome.trace, "purify-answer"), bbpssw_success(0.8));
}

/// Without the twirl, the states would come out near 0.75.
TEST_P(InEachFormalism, TwoRoundsOfBbpsswWithTheTwirl) {
    const Outcome outcome =
        run_chain(2, {"defaults.MemoryArray.fidelity=0.8", "requests.0.fidelity=0.87", "requests.0.end_time=2s"});
    expect_true_fidelity(outcome, bbpssw_fidelity(bbpssw_fidelity(0.8)));
}

TEST_P(InEachFormalism, PairsDecayWhileTheReportIsOnItsWay) {
    for (const int delay_us : {100, 400}) {
        const Overrides common{"defaults.encoding_type=single_heralded", "defaults.MemoryArray.coherence_time=0.002",
                               fmt::format("classical_delay={}us", delay_us)};
        const double both_wait = 2 * (delay_us + 5) * 1e-6 / 0.002;

        Overrides dephasing = common;
        dephasing.emplace_back("defaults.MemoryArray.decoherence_errors=[0, 0, 1]");
        expect_true_fidelity(run_chain(2, dephasing), (1 + std::exp(-2 * both_wait)) / 2);

        // Without the key, only Bell-diagonal pairs decohere.
        expect_true_fidelity(run_chain(2, common),
                             GetParam() == "bell_diagonal" ? fidelity_of(std::exp(-4 * both_wait / 3)) : 1);
    }
}

TEST(Noiseless, EveryDeliveredPairIsPerfectWhateverExpires) {
    std::size_t pairs = 0;
    for (std::uint64_t seed = 0; seed < 60; ++seed) {
        for (const char* formalism : {"formalism=ket_vector", "formalism=density_matrix"}) {
            const Outcome outcome = run(random_network(seed, {.noiseless = true}), {formalism});
            for (const auto& delivery : outcome.deliveries) ASSERT_NEAR(delivery.true_fidelity, 1, 1e-12) << seed;
            pairs += outcome.deliveries.size();
        }
    }
    EXPECT_GT(pairs, 2000);
}

/// The estimate is worked out from messages by formulas, and the state by circuits, with no code in common.
TEST(BellDiagonal, TheEstimateOfEveryPairIsItsTrueFidelity) {
    double purified = 0;
    double swapped = 0;
    for (std::uint64_t seed = 0; seed < 100; ++seed) {
        const Outcome outcome = run(random_network(seed, {.dark = false}), {"formalism=bell_diagonal"}, {}, true);
        for (const auto& delivery : outcome.deliveries)
            ASSERT_NEAR(delivery.true_fidelity, delivery.estimate, 1e-9) << seed;
        purified += occurrences(outcome.trace, "purify-success");
        swapped += occurrences(outcome.trace, "swap-outcome");
    }
    EXPECT_GT(purified, 1000);
    EXPECT_GT(swapped, 1000);
}

TEST(Expiry, NoPairOutlivesItsCutOff) {
    // The fastest pair is 305 + 100 us old when the second report comes, and 300 us older after the swap.
    const auto with_lifetime = [](const std::string& lifetime) {
        return run(ideal_chain(3), {"defaults.MemoryArray.coherence_time=" + lifetime}).requests[0].delivered;
    };
    EXPECT_EQ(with_lifetime("710us"), 0);
    EXPECT_GT(with_lifetime("711us"), 0);
}

TEST(Expiry, TimersFollowLifetimesAndNotAttempts) {
    const Outcome outcome =
        run(ideal_chain(3), {"defaults.MemoryArray.coherence_time=0.1", "requests.0.end_time=1.5s"}, {}, true);
    EXPECT_GT(occurrences(outcome.trace, "\toffer"), 10'000);
    EXPECT_LT(occurrences(outcome.trace, "expiry-timer"), 40 * 5 * 2);
}

}  // namespace
}  // namespace herald::test
