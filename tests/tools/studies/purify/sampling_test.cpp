// Sampled kets and their intervals.

#include <cmath>

#include "herald/models/purification/study/estimate.h"
#include "herald/tests/tools/studies/purify/purify.h"

namespace herald::test {
namespace {

using nlohmann::json;

TEST(Intervals, AreThoseOfClopperAndPearson) {
    // From scipy.stats.beta.ppf.
    const std::vector<std::array<double, 4>> cases{{0, 10, 0, 0.308497107819},
                                                   {10, 10, 0.691502892181, 1},
                                                   {7, 20, 0.153909204785, 0.592188534533},
                                                   {2.5, 6.25, 0.0733550879219, 0.815644215304},
                                                   {862, 1000, 0.839057078389, 0.882786417691},
                                                   {3e+08, 1e+09, 0.299971597502, 0.300028403655}};
    for (const auto& [successes, attempts, low, high] : cases) {
        const study::Estimate estimate = study::estimate_share(successes, attempts, 0.05);
        EXPECT_NEAR(estimate.low, low, 1e-9) << successes;
        EXPECT_NEAR(estimate.high, high, 1e-9) << successes;
    }
}

TEST(Intervals, CoverAtLeastAsOftenAsTheySay) {
    constexpr int attempts = 40;
    for (const double p : {0.001, 0.03, 0.3, 0.5, 0.9, 0.995}) {
        double covered = 0;
        double chance = std::pow(1 - p, attempts);
        for (int k = 0; k <= attempts; chance *= p / (1 - p) * (attempts - k) / (k + 1), ++k) {
            const study::Estimate estimate = study::estimate_share(k, attempts, 0.05);
            if (estimate.low <= p && p <= estimate.high) covered += chance;
        }
        EXPECT_GE(covered, 0.95) << p;
    }
}

/// Half as wide again, an interval misses about 3 times in 1,000.
void expect_to_cover(const json& sampled, const json& exact, double widest) {
    EXPECT_EQ(sampled["method"], "sampled");
    for (const std::string field : {"success_probability", "fidelity", "yield", "raw_pairs"}) {
        const double width = sampled[field + "_high"].get<double>() - sampled[field + "_low"].get<double>();
        EXPECT_NEAR(sampled[field], exact[field], 0.75 * width) << field;
        EXPECT_LT(width, widest * exact[field].get<double>()) << field;
    }
}

TEST_F(Purify, SamplesAgreeWithTheExactResultUnderDampingAndThroughStages) {
    const std::string noise =
        " --fidelity 0.9 --damping 0.05 --gate-error 0.01 --measure-error 0.02 --over-rotation 0.05";
    for (const std::string& arguments :
         {"double-selection --t1 20us --t2 15us --gate-time 1us" + noise, "bbpssw --rounds 2" + noise}) {
        expect_to_cover(study(arguments + " --method sampled --samples 2000"), study(arguments), 0.25);
    }
}

TEST_F(Purify, SevenLivePairsAreExactAndEightAreSampled) {
    write_circuit("seven.qasm", 7, ring(7));
    const json exact = study("seven.qasm --fidelity 0.97 --gate-error 0.001");
    EXPECT_EQ(exact["method"], "exact");
    EXPECT_EQ(exact["live_pairs"], 7);
    expect_to_cover(study("seven.qasm --fidelity 0.97 --gate-error 0.001 --method sampled --samples 200"), exact, 0.25);

    // Bilateral CX gates leave perfect pairs as they are.
    write_circuit("eight.qasm", 8, ring(8));
    const json sampled = study("eight.qasm --samples 10");
    EXPECT_EQ(sampled["live_pairs"], 8);
    EXPECT_NEAR(sampled["fidelity"], 1, 1e-12);
    EXPECT_NEAR(sampled["success_probability_low"], std::pow(0.025, 0.1), 1e-9);
}

TEST_F(Purify, TooManySampledRoundsAreRefusedAtOnce) {
    expect_bad_input("herald purify dejmps --method sampled --rounds 25", "round 20 would take at least 1048575");
}

TEST_F(Purify, TheTableOfASampledSweepHasItsIntervals) {
    const Finished run = shell("herald purify dejmps --fidelity 0.8,0.9 --method sampled --samples 10");
    EXPECT_NE(run.out.find(" high"), std::string::npos) << run.out;
}

TEST_F(Purify, TheSeedChangesTheSamples) {
    const std::string arguments = "dejmps --fidelity 0.8 --method sampled --samples 200";
    EXPECT_NE(study(arguments)["fidelity"], study(arguments + " --seed 1")["fidelity"]);
}

}  // namespace
}  // namespace herald::test
