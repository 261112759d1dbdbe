// Compares the passes over large states with a plain interpreter, and with themselves on other threads and processors.

#include "herald/gpu_qsm/backend/large/runner.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include <gtest/gtest.h>
#include <hwy/targets.h>

#include "herald/gpu_qsm/backend/cpu_threads.h"
#include "herald/tests/gpu_qsm/backend/large/programs.h"

namespace herald::qsm::large::test {
namespace {

/// Makes a few hundred numbers take many passes, tiles, groups and threads.
constexpr Blocking tiny{.least_bits = 0, .tile_bits = 6, .run_bits = 3, .group_bits = 3};
constexpr Blocking roomy{.least_bits = 0, .tile_bits = 9, .run_bits = 4, .group_bits = 4};
constexpr Blocking never{.least_bits = 31};

HostBlock block_of(const std::vector<double>& numbers) {
    HostBlock block(sizeof(double) * (numbers.size() + 1));
    std::ranges::copy(numbers, block.as<double>());
    return block;
}

/// `in_place` has the output where the first state is, if it is as long.
Result run_on(Runner& runner, const Case& given, bool in_place = false) {
    const std::size_t size = given.program.output.size;
    const HostBlock first = block_of(given.first);
    const HostBlock second = block_of(given.second);
    const HostBlock fresh = block_of(std::vector(size, std::numeric_limits<double>::quiet_NaN()));
    auto* output = (in_place && size == given.first.size() ? first : fresh).as<double>();
    const std::uint32_t outcome =
        runner.run({given.program, given.sample, first.as<double>(), second.as<double>(), output});
    return {outcome, {output, output + size}};
}

/// Whether the numbers are finite. A program made at random may ask for an outcome where none is possible.
bool is_sound(const Result& result) {
    return std::ranges::all_of(result.output, [](double entry) { return std::abs(entry) < 1e6; });
}

testing::AssertionResult agrees(const Result& got, const Result& expected) {
    if (got.outcome != expected.outcome) {
        return testing::AssertionFailure() << "outcome " << got.outcome << ", not " << expected.outcome;
    }
    double scale = 1e-300;
    for (const double entry : expected.output) scale = std::max(scale, std::abs(entry));
    for (std::size_t j = 0; j < expected.output.size(); ++j) {
        if (!(std::abs(got.output[j] - expected.output[j]) <= 1e-11 * scale)) {
            return testing::AssertionFailure()
                   << "entry " << j << ": " << got.output[j] << ", not " << expected.output[j];
        }
    }
    return testing::AssertionSuccess();
}

TEST(LargeStates, AgreeWithAPlainInterpreterUnderAnyBlocking) {
    std::array runners{Runner(1, tiny), Runner(1, roomy), Runner(1, {.least_bits = 0}), Runner(1, never)};
    unsigned compared = 0;
    for (std::uint64_t seed = 0; seed < 600; ++seed) {
        const Case given = random_case(seed, 7 + seed % 4, seed % 5 == 0 ? 2 : 48);
        const Result expected = interpreted(given);
        if (!is_sound(expected)) continue;
        ++compared;
        for (Runner& runner : runners) {
            ASSERT_TRUE(agrees(run_on(runner, given, seed % 7 < 4), expected))
                << "seed " << seed << ", runner " << &runner - runners.data();
        }
    }
    EXPECT_GT(compared, 500U);
    EXPECT_GT(runners[0].counters().passes, 2 * compared);
    EXPECT_EQ(runners[3].counters().passes, 0U);
}

/// Each state is the second of its pool.
Result run_on(Backend& backend, Case given) {
    Program& program = given.program;
    program.second.pool = PoolId{1};
    program.output.pool = PoolId{2};
    std::vector<double> values = given.first;
    values.insert(values.end(), given.second.begin(), given.second.end());
    values.resize(std::max<std::size_t>(values.size(), program.output.size));
    std::array<std::uint32_t, 2> outcomes{};
    const HostData host{outcomes, values};
    const auto run = [&](const Program& some, std::uint64_t argument) {
        backend.run(some, std::array{Task{argument, 1, 1, 1, 1}}, host);
        backend.finish(host);
    };

    for (const Operand pool : {program.first, program.second, program.output}) backend.reserve(pool, 2);
    run({{}, {}, program.first, Upload{}}, 0);
    if (!given.second.empty()) run({{}, {}, program.second, Upload{}}, given.first.size());
    run(program, given.sample);
    run({program.output, {}, {}, Download{}}, 0);
    values.resize(program.output.size);
    return {outcomes[1], values};
}

TEST(LargeStates, AgreeWithItInABackEndAtTheRealSizesOfTiles) {
    for (std::uint64_t seed = 1000; seed < 1006; ++seed) {
        const Case given = random_case(seed, seed < 1004 ? 13 + seed % 3 : 18, seed < 1004 ? 40 : 14);
        const Result result = run_on(*make_cpu_backend(), given);
        EXPECT_TRUE(agrees(result, interpreted(given))) << seed;
        EXPECT_TRUE(run_on(*make_threaded_cpu_backend(2), given) == result) << seed;
    }
}

TEST(LargeStates, GiveOneAnswerOnAnyThreadsAndInstructionSet) {
    for (std::uint64_t seed = 2000; seed < 2060; ++seed) {
        const Case given = random_case(seed, 8 + seed % 5, 24);
        const Blocking blocking = seed % 2 == 0 ? tiny : roomy;
        Runner one(1, blocking);
        const Result expected = run_on(one, given);
        if (!is_sound(expected)) continue;
        Runner three(3, blocking);
        EXPECT_TRUE(run_on(three, given, true) == expected) << seed;
        for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
            hwy::SetSupportedTargetsForTest(target);
            EXPECT_TRUE(run_on(one, given) == expected) << seed << " on " << hwy::TargetName(target);
        }
        hwy::SetSupportedTargetsForTest(0);
    }
}

/// A real ket of 2^`bits` numbers, and steps that mix two of its bits.
struct Mixing {
    explicit Mixing(unsigned bits) {
        given.first.assign(std::size_t{1} << bits, 0);
        given.first[0] = 1;
        given.program.first.size = given.program.output.size = 1U << bits;
        given.program.work = Evolve{true, false, 1U << bits, {}, {}};
    }

    Evolve& evolve() { return std::get<Evolve>(given.program.work); }

    void mix(unsigned low, unsigned high) {
        LinearMap map{4, 4, {}};
        for (std::uint32_t k = 0; k < 16; ++k) map.terms.push_back({k % 4, k % 4 == (k / 4 + 1) % 4 ? -0.5 : 0.5});
        const std::uint32_t mask = 1U << low | 1U << high;
        evolve().steps.emplace_back(LocalStep{mask, {0, 1U << low, 1U << high, mask}, {map}, {1}, Draw::first_noise});
    }

    void collapse(Collapse collapse) {
        given.program.output.size = 1U << std::popcount(collapse.kept_mask);
        evolve().collapse = std::move(collapse);
    }

    Case given;
};

TEST(LargeStates, TakeOnePassForEachSideOfADeepCircuit) {
    Mixing circuit(14);
    for (unsigned layer = 0; layer < 20; ++layer) {
        for (unsigned k = layer % 2; k + 1 < 5; k += 2) {
            for (const unsigned side : {3, 8}) circuit.mix(side + k, side + k + 1);
        }
    }
    Runner runner(1, {.least_bits = 0, .tile_bits = 8, .run_bits = 3, .group_bits = 3});
    EXPECT_TRUE(agrees(run_on(runner, circuit.given), interpreted(circuit.given)));
    EXPECT_EQ(runner.counters().gates, 80U);
    EXPECT_EQ(runner.counters().passes, 2U);
    EXPECT_EQ(runner.counters().bytes, sizeof(double) * 2 * 2 << 14U);
}

TEST(LargeStates, FuseGatesAcrossOthersAndMoveOnlyWhatIsKept) {
    Mixing circuit(10);
    for (const unsigned low : {3, 5, 3, 5, 3}) circuit.mix(low, low + 1);
    circuit.collapse({{}, 0b1001101111, Draw::outcome, false});
    Runner runner(1, roomy);
    EXPECT_TRUE(agrees(run_on(runner, circuit.given), interpreted(circuit.given)));
    EXPECT_EQ(runner.counters().gates, 2U);
    EXPECT_EQ(runner.counters().bytes, sizeof(double) * (256 + 128));
}

TEST(LargeStates, NeverPickAnImpossibleOutcome) {
    Mixing circuit(12);
    // Outcomes 0 and 7 are just under the bound, and would otherwise get one draw in twelve.
    circuit.given.first[0] = circuit.given.first[1U << 10U | 1U << 4U | 1U] = 3e-7;
    circuit.given.first[1U << 4U] = circuit.given.first[1U << 10U | 1U << 11U] = 1e-6;
    circuit.collapse({{4, 10, 0}, 0b101111101110, Draw::outcome});
    Runner runner(1, tiny);
    std::array<unsigned, 8> counts{};
    for (circuit.given.sample = 0; circuit.given.sample < 200; ++circuit.given.sample) {
        ++counts.at(run_on(runner, circuit.given).outcome);
    }
    EXPECT_EQ(counts[1] + counts[2], 200U);
    EXPECT_NEAR(counts[1], 100, 30);
}

}  // namespace
}  // namespace herald::qsm::large::test
