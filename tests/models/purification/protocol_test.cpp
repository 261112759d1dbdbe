#include <gtest/gtest.h>

#include "herald/tests/models/purification/dense.h"

namespace herald::test {
namespace {

std::vector<dense::Success> from_werner(std::string_view name, double error, double fidelity = 0.9) {
    return dense::run(purify::built_in(name).value(), dense::werner_pair(fidelity), {error, error});
}

void expect_figures(const dense::Success& success, double probability, double fidelity) {
    EXPECT_NEAR(success.probability, probability, 5e-7);
    EXPECT_NEAR(dense::fidelity_of(success.pair), fidelity, 5e-7);
}

/// The kept pair after some rounds, each on copies of the last result, or else on it and raw pairs.
qsm::Matrix after_rounds(std::string_view name, double fidelity, unsigned rounds, bool pumping) {
    const purify::Stage stage = purify::built_in(name).value().stages.back();
    qsm::Matrix pair = dense::werner_pair(fidelity);
    for (unsigned round = 0; round < rounds; ++round) {
        std::vector<qsm::Matrix> inputs(stage.inputs.size(), pumping ? dense::werner_pair(fidelity) : pair);
        inputs[0] = pair;
        pair = dense::run(stage, inputs).pair;
    }
    return pair;
}

TEST(BuiltIn, OneRoundHasThePublishedFigures) {
    for (const char* name : {"bbpssw", "dejmps"}) {
        expect_figures(from_werner(name, 0.006).back(), 0.861919, 0.920240);
        expect_figures(from_werner(name, 0).back(), 0.875556, 0.926396);
    }
    expect_figures(from_werner("double-selection", 0.006).back(), 0.734618, 0.951648);
    expect_figures(from_werner("double-selection", 0).back(), 0.763259, 0.956522);
}

TEST(BuiltIn, NickersonsStagesHaveThePublishedProbabilities) {
    const auto expect_stages = [](const std::vector<dense::Success>& stages, const std::vector<double>& published) {
        ASSERT_EQ(stages.size(), 6);
        for (std::size_t k = 0; k < published.size(); ++k) EXPECT_NEAR(stages[k].probability, published[k], 5e-5) << k;
        EXPECT_GT(dense::fidelity_of(stages.back().pair), dense::fidelity_of(stages[1].pair));
    };
    expect_stages(from_werner("expedient", 0.006), {0.7346, 0.7506, 0.8619, 0.8550});
    expect_stages(from_werner("stringent", 0.0075), {0.7277, 0.7429, 0.8586, 0.8509});
}

TEST(BuiltIn, NestedBbpsswFollowsItsRecurrence) {
    double f = 0.7;
    for (int round = 0; round < 3; ++round) {
        const double e = (1 - f) / 3;
        f = (f * f + e * e) / (f * f + 2 * f * e + 5 * e * e);
    }
    EXPECT_NEAR(dense::fidelity_of(after_rounds("bbpssw", 0.7, 3, false)), f, 1e-12);
}

/// A, B, C and D are the weights of Φ+, Ψ-, Ψ+ and Φ-.
TEST(BuiltIn, NestedDejmpsFollowsItsRecurrence) {
    std::array<double, 4> w{0.7, 0.1, 0.1, 0.1};
    for (int round = 0; round < 4; ++round) {
        const auto [a, b, c, d] = w;
        const double n = (a + b) * (a + b) + (c + d) * (c + d);
        w = {(a * a + b * b) / n, 2 * c * d / n, (c * c + d * d) / n, 2 * a * b / n};
    }
    EXPECT_NEAR(dense::fidelity_of(after_rounds("dejmps", 0.7, 4, false)), w[0], 1e-12);
}

/// Weights are by error, with a bit flip worth 1 and a phase flip 2. The three bit flips must cancel, and so must the
/// phase flips of the two measured pairs.
TEST(BuiltIn, FurtherRoundsOfDoubleSelectionTakeTheTwoErrorsInTurn) {
    for (const bool pumping : {false, true}) {
        const std::array<double, 4> raw{0.85, 0.05, 0.05, 0.05};
        std::array<double, 4> w = raw;
        for (int round = 0; round < 3; ++round) {
            const std::array<double, 4> measured = pumping ? raw : w;
            std::array<double, 4> next{};
            for (unsigned kept = 0; kept < 4; ++kept) {
                for (unsigned first = 0; first < 4; ++first) {
                    next[(kept ^ first) / 2 + kept % 2 * 2] += w[kept] * measured[first] * measured[first ^ (kept % 2)];
                }
            }
            for (unsigned k = 0; k < 4; ++k) w[k] = next[k] / (next[0] + next[1] + next[2] + next[3]);
        }
        EXPECT_GT(w[0], 0.98);
        EXPECT_NEAR(dense::fidelity_of(after_rounds("double-selection", 0.85, 3, pumping)), w[0], 1e-12);
    }
}

TEST(BuiltIn, HasTheListedNamesAndNoOther) {
    for (const std::string_view name : purify::built_in_names) EXPECT_EQ(purify::built_in(name).value().name, name);
    EXPECT_FALSE(purify::built_in("hashing"));
}

}  // namespace
}  // namespace herald::test
