#include <cmath>

#include <fmt/core.h>
#include <gtest/gtest.h>

#include "herald/models/scenario/read_scenario.h"
#include "herald/tests/harness/runs.h"
#include "herald/tests/models/purification/dense.h"

namespace herald::test {
namespace {

const std::string tilted = HERALD_SOURCE_DIR "/tests/harness/tilted.qasm";
const std::string bit_and_phase = HERALD_SOURCE_DIR "/examples/bit_and_phase.qasm";

Overrides operator+(Overrides first, const Overrides& second) {
    first.insert(first.end(), second.begin(), second.end());
    return first;
}

/// Every attempt succeeds, so all times are known.
const Overrides sure_links{"defaults.encoding_type=single_heralded", "defaults.SingleHeraldedBSM.success_rate=1"};

/// One round on a link's pairs of 0.9.
Overrides one_round(const std::string& protocol, double error = 0) {
    Overrides overrides{"purification=" + protocol, "defaults.MemoryArray.fidelity=0.9", "requests.0.fidelity=0.901"};
    for (const int router : {0, 1}) {
        overrides.push_back(fmt::format("nodes.{}.gate_fidelity={}", router, 1 - error * 16 / 15));
        overrides.push_back(fmt::format("nodes.{}.measurement_fidelity={}", router, 1 - error));
    }
    return sure_links + overrides;
}

/// Allows four standard errors, where the pairs differ at all.
void expect_mean_fidelity(const Outcome& outcome, double expected, double tolerance = 1e-9) {
    const auto count = static_cast<double>(outcome.deliveries.size());
    ASSERT_GT(count, 100);
    const double mean = outcome.requests[0].true_fidelity.value();
    double squares = 0;
    for (const Delivery& delivery : outcome.deliveries) squares += std::pow(delivery.true_fidelity - mean, 2);
    EXPECT_NEAR(mean, expected, tolerance + 4 * std::sqrt(squares) / count);
}

/// Of the trace's lines with `word`, how many have each stage, counted from 0.
std::array<double, 6> by_stage(const std::string& trace, const std::string& word) {
    std::array<double, 6> counts{};
    for (std::size_t at = trace.find(word); at != std::string::npos; at = trace.find(word, at + 1)) {
        const std::string line = trace.substr(at, trace.find('\n', at) - at);
        const std::size_t stage = line.find("stage=");
        ++counts.at(stage == std::string::npos ? 0 : line[stage + 6] - '1');
    }
    return counts;
}

class ProtocolsUnder : public testing::TestWithParam<std::string> {
  protected:
    static Outcome run_chain(unsigned routers, const Overrides& overrides, bool trace = false) {
        return run(ideal_chain(routers), Overrides{"formalism=" + GetParam()} + overrides, {}, trace);
    }
};

INSTANTIATE_TEST_SUITE_P(Network, ProtocolsUnder, testing::Values("ket_vector", "density_matrix", "bell_diagonal"),
                         [](const auto& each) { return each.param; });

TEST_P(ProtocolsUnder, OneRoundDeliversThePublishedFidelity) {
    for (const auto& [name, noisy, ideal] :
         {std::tuple("dejmps", 0.920240, 0.926396), std::tuple("double-selection", 0.951648, 0.956522)}) {
        const Outcome outcome = run_chain(2, one_round(name, 0.006) + Overrides{"requests.0.end_time=1.4s"});
        expect_mean_fidelity(outcome, noisy, 5e-7);
        EXPECT_NEAR(outcome.requests[0].fidelity.value(), GetParam() == "bell_diagonal" ? noisy : ideal, 5e-7);
    }
}

TEST_P(ProtocolsUnder, StringentSucceedsStageByStage) {
    static const std::vector<dense::Success> stages =
        dense::run(purify::built_in("stringent").value(), dense::werner_pair(0.9), {0.0075, 0.0075});
    const Outcome outcome = run_chain(2, one_round("stringent", 0.0075) + Overrides{"requests.0.end_time=2s"}, true);
    expect_mean_fidelity(outcome, dense::fidelity_of(stages.back().pair), GetParam() == "ket_vector" ? 0.01 : 1e-9);

    // Both ends trace each verdict.
    const auto successes = by_stage(outcome.trace, "purify-success");
    const auto trials = by_stage(outcome.trace, "purify-answer");
    for (std::size_t k = 0; k < stages.size(); ++k) {
        const double p = stages[k].probability;
        EXPECT_NEAR(successes[k] / 2 / trials[k], p, 4 * std::sqrt(p * (1 - p) / trials[k])) << k;
    }
}

TEST_P(ProtocolsUnder, RoundsNest) {
    const purify::Stage stage = purify::built_in("dejmps").value().stages.at(0);
    qsm::Matrix pair = dense::werner_pair(0.9);
    for (int round = 0; round < 2; ++round) pair = dense::run(stage, {pair, pair}).pair;
    const Outcome outcome =
        run_chain(2, one_round("dejmps") + Overrides{"requests.0.fidelity=0.98", "requests.0.end_time=1.5s"});
    expect_mean_fidelity(outcome, dense::fidelity_of(pair));
    EXPECT_NEAR(outcome.requests[0].fidelity.value(), dense::fidelity_of(pair), 1e-9);
}

TEST_P(ProtocolsUnder, T2AloneIsDephasing) {
    const Outcome outcome =
        run_chain(2, sure_links + Overrides{"defaults.MemoryArray.t2=1ms", "defaults.MemoryArray.coherence_time=2ms"});
    expect_mean_fidelity(outcome, (1 + std::exp(-2 * 0.105)) / 2);
}

TEST(Network, RunsAFileThatIsNotClifford) {
    const purify::Protocol protocol = purify::read_qasm(read_source(tilted));
    const auto expected = [&](double error) {
        return dense::fidelity_of(dense::run(protocol, dense::werner_pair(0.9), {error, error}).back().pair);
    };
    for (const char* formalism : {"formalism=ket_vector", "formalism=density_matrix"}) {
        const Outcome outcome =
            run(ideal_chain(2), one_round(tilted, 0.02) + Overrides{formalism, "requests.0.end_time=1.3s"});
        expect_mean_fidelity(outcome, expected(0.02));
        EXPECT_NEAR(outcome.requests[0].fidelity.value(), expected(0), 1e-9);
    }
}

/// The estimate comes from observables traced backwards, and the state from running the circuits.
TEST(Network, UnderBellDiagonalEveryProtocolsEstimateIsTheTrueFidelity) {
    std::array<double, 6> successes{};
    for (std::uint64_t seed = 0; seed < 40; ++seed) {
        const std::string scenario = random_network(seed, {.dark = false, .circuits = true});
        const Outcome outcome = run(scenario, {"formalism=bell_diagonal"}, {}, true);
        for (const Delivery& pair : outcome.deliveries) ASSERT_NEAR(pair.true_fidelity, pair.estimate, 1e-9) << seed;
        for (std::size_t k = 0; const double count : by_stage(outcome.trace, "purify-success")) successes[k++] += count;
    }
    for (const double count : successes) EXPECT_GT(count, 20);
}

/// Purification both before and after the swap. A deadlock would end the deliveries for good, as nothing expires.
TEST(Network, TheMemoriesThatTheWarningAsksForAreNeededAndEnough) {
    for (const auto& [protocol, target, needed] :
         {std::tuple("dejmps", 0.92, 3), std::tuple("double-selection", 0.93, 5), std::tuple("expedient", 0.995, 5),
          std::tuple("stringent", 0.999, 5)}) {
        for (const int memories : {needed - 1, needed, needed + 1, needed + 2, needed + 3}) {
            SCOPED_TRACE(fmt::format("{} with {}", protocol, memories));
            const Overrides overrides = sure_links + Overrides{fmt::format("purification={}", protocol),
                                                               "formalism=bell_diagonal",
                                                               "defaults.SingleAtomBSM=null",
                                                               "defaults.MemoryArray.fidelity=0.9",
                                                               "requests.0.end_time=2.5s",
                                                               fmt::format("requests.0.fidelity={}", target),
                                                               fmt::format("requests.0.memo_size={}", memories)};
            const std::vector<Source> files{{"test.json", ideal_chain(3)}};
            const std::vector<std::string> warnings = read_scenario(files, overrides).warnings;
            const Outcome outcome = run(ideal_chain(3), overrides);
            if (memories < needed) {
                ASSERT_EQ(warnings.size(), 1);
                EXPECT_TRUE(warnings[0].ends_with(fmt::format("a memo_size of at least {}", needed))) << warnings[0];
                EXPECT_TRUE(outcome.deliveries.empty());
            } else {
                EXPECT_TRUE(warnings.empty()) << warnings.front();
                ASSERT_FALSE(outcome.deliveries.empty());
                EXPECT_GT(outcome.deliveries.back().key.time.seconds(), 2);
            }
        }
    }
}

double decayed(double microseconds, double t1_microseconds) { return 1 - std::exp(-microseconds / t1_microseconds); }

TEST(Relaxation, ActsWhileTheReportIsOnItsWay) {
    const double gamma = decayed(105, 500);
    const double equal_bits = (1 + (1 - gamma) * (1 - gamma) + gamma * gamma) / 4;
    for (const char* formalism : {"formalism=ket_vector", "formalism=density_matrix"}) {
        const Overrides t1 = sure_links + Overrides{formalism, "defaults.MemoryArray.t1=500us"};
        expect_mean_fidelity(run(ideal_chain(2), t1), equal_bits + (1 - gamma) / 2);

        const Overrides t2 = t1 + Overrides{"defaults.MemoryArray.t2=300us", "defaults.MemoryArray.coherence_time=2ms"};
        expect_mean_fidelity(run(ideal_chain(2), t2), equal_bits + std::exp(-2 * 105 / 300.0) / 2);
        expect_mean_fidelity(run(ideal_chain(2), t2 + Overrides{"defaults.MemoryArray.decoherence_errors=[0, 0, 1]"}),
                             equal_bits + std::exp(-2 * 105 / 300.0 - 4 * 105 / 2000.0) / 2);
    }
}

/// Half of the swaps leave opposite bits until the correction comes, and those decay differently from equal ones.
TEST(Relaxation, ComesBeforeTheCorrectionOfASwap) {
    const Outcome outcome =
        run(ideal_chain(3),
            sure_links + Overrides{"formalism=density_matrix", "templates.end.MemoryArray.t1=1ms",
                                   "nodes.0.template=end", "nodes.2.template=end", "requests.0.memo_size=1"});
    const double a = decayed(405, 1000);
    const double b = decayed(505, 1000);
    const double middle = (1 + (1 - a) * (1 - b)) / 4 + std::sqrt((1 - a) * (1 - b)) / 2;
    std::array<int, 2> seen{};
    for (const Delivery& pair : std::span(outcome.deliveries).subspan(1)) {
        ASSERT_NEAR(std::abs(pair.true_fidelity - middle), a * b / 4, 1e-9);
        ++seen.at(pair.true_fidelity > middle ? 1 : 0);
    }
    EXPECT_GT(std::min(seen[0], seen[1]), 30);
}

/// Side a runs its half one message after the report, and side b one later. The verdict takes one more.
TEST(Relaxation, ActsBeforeAndAfterEachHalfOfAPurification) {
    const auto after = [](const qsm::Matrix& pair, double at_a, double at_b) {
        return dense::damped(pair, decayed(at_a, 3000), decayed(at_b, 3000));
    };
    for (const auto& [name, pairs] : {std::pair(std::string("dejmps"), 2), std::pair(bit_and_phase, 3)}) {
        const purify::Protocol protocol =
            pairs == 2 ? purify::built_in(name).value() : purify::read_qasm(read_source(name));
        const qsm::Matrix kept = dense::run(protocol, after(dense::werner_pair(0.9), 205, 305)).back().pair;
        const Outcome outcome =
            run(ideal_chain(2),
                one_round(name) + Overrides{"formalism=density_matrix", "defaults.MemoryArray.t1=3ms",
                                            fmt::format("requests.0.memo_size={}", pairs), "requests.0.end_time=1.5s"});
        expect_mean_fidelity(outcome, dense::fidelity_of(after(kept, 200, 100)), 2e-5);
    }
}

}  // namespace
}  // namespace herald::test
