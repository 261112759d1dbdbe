#include "herald/models/purification/bell_transfer.h"

#include <fmt/core.h>
#include <gtest/gtest.h>

#include "herald/support/random.h"
#include "herald/tests/models/purification/dense.h"

namespace herald::test {
namespace {

/// Gates drawn from `one` and `two`, each put at side a and, under its second name, at side b.
using GateNames = std::vector<std::pair<std::string, std::string>>;

purify::Stage random_stage(Random& random, const GateNames& one, const GateNames& two) {
    const std::uint64_t pairs = random.chance(0.3) ? 3 : 2;
    std::string text = fmt::format("qreg a[{0}]; qreg b[{0}]; creg c[1];", pairs);
    for (int count = 0; count < 6; ++count) {
        const std::uint64_t first = random.below(pairs);
        const std::uint64_t second = (first + 1 + random.below(pairs - 1)) % pairs;
        if (random.chance(0.6)) {
            const auto& [at_a, at_b] = one[random.below(one.size())];
            text += fmt::format("{0} a[{2}]; {1} b[{2}];", at_a, at_b, first);
        } else {
            const auto& [at_a, at_b] = two[random.below(two.size())];
            text += fmt::format("{0} a[{2}], a[{3}]; {1} b[{2}], b[{3}];", at_a, at_b, first, second);
        }
    }
    for (std::uint64_t pair = 0, kept = random.below(pairs); pair < pairs; ++pair) {
        if (pair != kept) text += fmt::format("measure a[{0}] -> c; measure b[{0}] -> c;", pair);
    }
    return purify::read_qasm({"random.qasm", text}).stages.at(0);
}

void expect_as_dense(const purify::Stage& stage, Random& random, dense::Errors errors) {
    std::vector<purify::BellWeights> inputs;
    std::vector<qsm::Matrix> states;
    for (std::size_t pair = 0; pair < stage.inputs.size(); ++pair) {
        purify::BellWeights weights{0, random.uniform() / 4, random.uniform() / 4, random.uniform() / 4};
        weights[0] = 1 - weights[1] - weights[2] - weights[3];
        inputs.push_back(weights);
        states.push_back(dense::bell_mixture(weights));
    }
    const purify::SideNoise noise{1 - errors.gate * 16 / 15, 1 - errors.measure};
    const purify::BellWeights weights = purify::BellTransfer(stage)(inputs, {noise, noise});
    const dense::Success success = dense::run(stage, states, errors);
    for (unsigned error = 0; error < 4; ++error) {
        EXPECT_NEAR(weights[error], success.probability * dense::fidelity_of(success.pair, error), 1e-12);
    }
}

TEST(BellTransfer, FollowsCliffordCircuitsWithTheirNoise) {
    Random random(1);
    for (int trial = 0; trial < 20; ++trial) {
        const purify::Stage stage =
            random_stage(random, {{"h", "h"}, {"s", "sdg"}, {"sx", "sx"}, {"y", "id"}, {"rx(pi/2)", "rx(-pi/2)"}},
                         {{"cx", "cx"}, {"cz", "cz"}, {"cy", "cy"}, {"swap", "swap"}});
        EXPECT_TRUE(purify::BellTransfer(stage).keeps_bell_diagonal());
        expect_as_dense(stage, random, {0.03, 0.05});
    }
}

TEST(BellTransfer, FollowsAnyCircuitWithoutGateNoise) {
    Random random(2);
    for (int trial = 0; trial < 20; ++trial) {
        const GateNames one{{"t", "tdg"}, {"u(1,2,3)", "u(1,-2,-3)"}, {"h", "ry(0.3)"}};
        expect_as_dense(random_stage(random, one, {{"ch", "ch"}, {"cx", "crx(1)"}}), random, {0, 0.05});
    }
}

}  // namespace
}  // namespace herald::test
