// Compares the batched QSM with the oracle, and with itself under other windows, placements and instruction sets.

#include "herald/tests/gpu_qsm/conformance.h"

#include <functional>

#include <gtest/gtest.h>
#include <hwy/targets.h>
#include <rapidcheck.h>

#include "herald/gpu_qsm/selftest/script.h"
#include "herald/gpu_qsm/selftest/selftest.h"

namespace herald::qsm::test {

std::string Conformance::against_oracle(const Script& script, double cut) {
    return difference(run_script(script, cut), oracle_answers(script, formalism()), 1e-10);
}

namespace {

/// Checks a property of a seed and a length of script, on cases that are the same in every run.
void check(int cases, std::size_t max_calls, const std::function<void(std::uint64_t, std::size_t)>& property) {
    rc::detail::TestParams params;
    params.seed = 1;
    params.maxSuccess = cases;
    const auto testable = [&] {
        const auto seed = *rc::gen::noShrink(rc::gen::resize(100, rc::gen::arbitrary<std::uint64_t>()));
        property(seed, *rc::gen::resize(100, rc::gen::inRange<std::size_t>(1, max_calls)));
    };
    const auto result = rc::detail::checkTestable(testable, rc::detail::TestMetadata{}, params);
    std::ostringstream report;
    rc::detail::printResultMessage(result, report);
    EXPECT_TRUE(result.is<rc::detail::SuccessResult>()) << report.str();
}

TEST_P(Conformance, SmallStatesAgreeWithTheOracle) {
    check(40, 80, [](std::uint64_t seed, std::size_t calls) {
        RC_ASSERT(against_oracle(ScriptGenerator(seed, options_for(formalism(), calls)).script(), 0.1) == "");
    });
}

TEST_P(Conformance, LargeStatesAgreeWithTheOracle) {
    const bool kets = formalism() == Formalism::ket_vector;
    std::ptrdiff_t large_runs = 0;
    check(kets ? 12 : 6, 120, [&](std::uint64_t seed, std::size_t calls) {
        ScriptGenerator generator(seed, options_for(formalism(), 30 + calls, kets ? 10 : 6));
        RC_ASSERT(against_oracle(generator.script(), 0.1) == "");
        large_runs += generator.runs_on(kets ? 8 : 5);
    });
    EXPECT_GT(large_runs, 20);
}

TEST_P(Conformance, BatchesAgreeWithTheOracleAndWithSingleTasks) {
    check(5, 40, [](std::uint64_t seed, std::size_t calls) {
        const Script script =
            in_parallel(ScriptGenerator(seed, options_for(formalism(), calls, 3)).script(), 9 + seed % 4);
        RC_ASSERT(against_oracle(script, 0) == "");

        Script one_by_one = script;
        for (std::size_t k = 0; k < script.size(); ++k) one_by_one[k].stamp.key = {Time{}, k};
        RC_ASSERT(difference(run_script(script, 0), run_script(one_by_one, 1), candidate().batch_tolerance) == "");
    });
}

TEST_P(Conformance, KrausChannelsAndRelaxationAgreeWithTheOracle) {
    const auto script = [](std::uint64_t seed, std::size_t calls, std::size_t max_state) {
        return ScriptGenerator(seed, damping_options(calls, max_state)).script();
    };
    if (formalism() == Formalism::bell_diagonal) {
        EXPECT_THAT([&] { run_script(script(0, 80, 3), 0); }, fails_with("bell_diagonal formalism cannot"));
        return;
    }
    check(8, 80,
          [&](std::uint64_t seed, std::size_t calls) { RC_ASSERT(against_oracle(script(seed, calls, 4), 0.1) == ""); });
    EXPECT_EQ(against_oracle(script(2, 100, formalism() == Formalism::ket_vector ? 10 : 5), 0.1), "");
    EXPECT_EQ(against_oracle(in_parallel(script(3, 30, 3), 5), 0), "");
}

TEST_P(Conformance, AFormulaGivesEachTaskItsOwnResults) {
    // x y + 3 x, and the square of that, in a register that held an input.
    const Program program{{}, {}, {}, Formula{2, 4, {3}, {{3, 2}, {0, 1}}, {{0, 1}, {2, 0}, {3, 3}}, {0, 3, 2}}};
    std::vector<double> values;
    std::vector<double> expected;
    std::vector<Task> tasks;
    for (int k = 0; k < 75; ++k) {
        const double x = k;
        const double sum = x * (0.5 - x) + 3 * x;
        tasks.push_back({.argument = values.size()});
        values.insert(values.end(), {x, 0.5 - x, 0, 0, 0});
        expected.insert(expected.end(), {x, 0.5 - x, sum * sum, sum, 3});
    }
    const auto backend = candidate().make();
    backend->run(program, tasks, {{}, values});
    backend->finish({{}, values});
    EXPECT_EQ(values, expected);
}

TEST_P(Conformance, ATinyCacheChangesNothing) {
    const Script script = ScriptGenerator(7, options_for(formalism(), 200)).script();
    EXPECT_EQ(difference(run_script(script, 0, 2), run_script(script, 0), candidate().batch_tolerance), "");
}

TEST_P(Conformance, ExtremeSamplesNeverPickAnImpossibleOutcome) {
    // Inverts SplitMix64, to find the samples whose first sub-sample is all zeros or all ones.
    const auto unmix = [](std::uint64_t x) {
        x = (x ^ x >> 31U ^ x >> 62U) * 0x319642b2d24d8ec3U;
        x = (x ^ x >> 27U ^ x >> 54U) * 0x96de1b173f119089U;
        return (x ^ x >> 30U ^ x >> 60U) - 0x9e3779b97f4a7c15U;
    };
    for (const std::uint64_t bits : {std::uint64_t{0}, ~std::uint64_t{0}}) {
        ASSERT_EQ(split(unmix(bits), 0), bits);
        Script script(2);
        script[0].qubits = script[1].qubits = {q(0), q(1)};
        script[0].mixed_state = {{1, {0, std::sqrt(0.5), std::sqrt(0.5), 0}}};
        script[1].name = Call::run;
        script[1].stamp.sample = unmix(bits);
        if (formalism() != Formalism::bell_diagonal) {
            for (const double angle : {0.3, 0.4, -0.7}) script[1].elements.push_back({Element::ry, {0}, {angle}, {}});
        }
        for (const unsigned qubit : {0, 1}) script[1].elements.push_back({Element::measure, {qubit}, {}, {}});
        EXPECT_EQ(run_script(script, 0)[1], Answer{bits == 0 ? 1.0 : 2.0});
    }
}

TEST_P(Conformance, WideGatesAndMeasurementsAgreeWithTheOracle) {
    EXPECT_EQ(against_oracle(wide_gates(formalism()), 0), "");
}

TEST_P(Conformance, StatesComeBackAsUploadedAfterThePoolHasGrown) {
    const Operand pool{PoolId{1}, 4};
    const Program upload{{}, {}, pool, Upload{}};
    const Program download{pool, {}, {}, Download{}};
    std::vector<double> values{1, 2, 3, 4, 5, 6, 7, 8, 0, 0, 0, 0};
    const HostData host{{}, values};
    const auto backend = candidate().make();

    backend->reserve(pool, 2);
    const std::array<Task, 2> uploads{{{.argument = 0, .output = 1}, {.argument = 4, .output = 0}}};
    backend->run(upload, uploads, host);
    backend->finish(host);
    backend->reserve(pool, 1024);
    const std::array<Task, 2> downloads{{{.argument = 0, .first = 0}, {.argument = 8, .first = 1}}};
    backend->run(download, downloads, host);
    backend->finish(host);
    EXPECT_THAT(values, testing::ElementsAre(5, 6, 7, 8, 5, 6, 7, 8, 1, 2, 3, 4));
}

TEST_P(Conformance, AProgramIsNotTakenForAnEarlierOneAtItsAddressOrForItsOriginal) {
    const Operand pool{PoolId{1}, 1};
    const Program download{pool, {}, {}, Download{}};
    const std::array<Task, 1> task{};
    std::array<double, 1> value{};
    const HostData host{{}, value};
    const auto backend = candidate().make();
    backend->reserve(pool, 1);
    const auto prepared_by = [&](const Program& program) {
        backend->run(program, task, host);
        backend->run(download, task, host);
        backend->finish(host);
        return value[0];
    };

    std::optional<Program> program;
    for (const double number : {1.0, 2.0, 3.0}) {
        program.reset();
        program = Program{{}, {}, pool, Prepare{{number}, {1}}};
        EXPECT_EQ(prepared_by(*program), number);
    }
    Program copy = *program;
    copy.work = Prepare{{4}, {1}};
    EXPECT_EQ(prepared_by(copy), 4);
}

INSTANTIATE_TEST_SUITE_P(Cpu, Conformance, in_every_formalism({make_cpu_backend}), formalism_name);
INSTANTIATE_TEST_SUITE_P(RealGpu, Conformance, in_every_formalism({make_real_gpu_backend, 1e-12}), formalism_name);

/// Is off by a millionth in all that it gives to the host.
class SlightlyWrong final : public Backend {
  public:
    [[nodiscard]] std::string_view name() const override { return "wrong"; }
    void reserve(Operand pool, std::uint32_t slots) override { right_->reserve(pool, slots); }
    void run(const Program& program, std::span<const Task> tasks, const HostData& host) override {
        right_->run(program, tasks, host);
    }
    void finish(const HostData& host) override {
        right_->finish(host);
        for (double& value : host.values) value += 1e-6;
    }

  private:
    std::unique_ptr<Backend> right_ = make_cpu_backend();
};

TEST(Selftest, EveryCheckFailsOnABackEndThatIsSlightlyWrong) {
    const std::vector<SelftestRow> rows = selftest([] { return std::make_unique<SlightlyWrong>(); });
    EXPECT_EQ(rows.size(), 15);
    for (const SelftestRow& row : rows) EXPECT_FALSE(row.passed()) << row.check;
}

class OneAnswer : public testing::TestWithParam<Formalism> {};

TEST_P(OneAnswer, HoldsBitForBitOnEveryInstructionSet) {
    const std::size_t max_state = GetParam() == Formalism::ket_vector ? 10 : 6;
    ScriptGenerator generator(3, options_for(GetParam(), 200, max_state));
    const ScriptRunner runner(in_parallel(generator.script(), 11));
    ASSERT_GT(generator.runs_on(max_state - 1), 2);
    const auto run_script = [&] {
        DenseEngine engine(runner.catalog(), GetParam(), make_cpu_backend());
        return runner.run_script(engine, 0, 1);
    };
    const std::vector<Answer> best = run_script();
    for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
        hwy::SetSupportedTargetsForTest(target);
        EXPECT_EQ(difference(run_script(), best, 0), "") << hwy::TargetName(target);
    }
    hwy::SetSupportedTargetsForTest(0);
}

TEST_P(OneAnswer, HoldsBitForBitUnderAnyPlacementAndWindows) {
    std::uint64_t forwarded = 0;
    std::uint64_t kept = 0;
    check(30, 80, [&](std::uint64_t seed, std::size_t calls) {
        const bool damping = GetParam() != Formalism::bell_diagonal && seed % 4 == 0;
        const Script script =
            ScriptGenerator(seed, damping ? damping_options(calls, 4) : options_for(GetParam(), calls)).script();
        const ScriptRunner runner(script);
        Cluster alone(runner.catalog(), GetParam(), {std::vector(script_sites, 0U)});
        const std::vector<Answer> expected = runner.run_script(alone, 1, 0);
        RC_ASSERT(alone.clients[0].round_trips() == 0U);
        RC_ASSERT(difference(expected, oracle_answers(script, GetParam()), 1e-10) == "");

        Random random(seed);
        for (const Offload offload : {Offload::shared, Offload::all}) {
            Placement placement{{},
                                1 + static_cast<unsigned>(random.below(3)),
                                offload,
                                random.chance(0.3) ? Reach::host : Reach::process};
            const std::uint64_t workers = 2 + random.below(3);
            for (std::uint32_t site = 0; site < script_sites; ++site) {
                placement.worker_of_site.push_back(static_cast<unsigned>(random.below(workers)));
            }
            Cluster cluster(runner.catalog(), GetParam(), placement);
            RC_ASSERT(difference(runner.run_script(cluster, 0.3 * random.uniform(), random.bits()), expected, 0) == "");

            Counters sum = cluster.server.counters();
            const std::uint64_t served = std::exchange(sum.operations, 0);
            for (const LocalQsm& worker : cluster.workers) {
                sum.operations += worker.counters().operations;
                sum.forwarded += worker.counters().forwarded;
                sum.live_qubits += worker.counters().live_qubits;
            }
            RC_ASSERT(sum.operations == script.size());
            RC_ASSERT(sum.forwarded == served);
            RC_ASSERT(sum.live_qubits == alone.workers[0].counters().live_qubits);
            RC_ASSERT(offload == Offload::shared || served == script.size());
            forwarded += offload == Offload::shared ? served : 0;
            kept += script.size() - served;
        }
    });
    EXPECT_GT(forwarded, 100U);
    EXPECT_GT(kept, 100U);
}

INSTANTIATE_TEST_SUITE_P(Qsm, OneAnswer, testing::ValuesIn(all_formalisms),
                         [](const auto& info) { return name_of(info.param); });

TEST(Formalisms, AgreeWhenThereIsNoNoise) {
    check(20, 100, [](std::uint64_t seed, std::size_t calls) {
        const ScriptRunner runner(ScriptGenerator(seed, {calls, 6, true, false}).script());
        std::vector<std::vector<Answer>> answers;
        for (const Formalism formalism : all_formalisms) {
            DenseEngine engine(runner.catalog(), formalism, make_cpu_backend());
            answers.push_back(runner.run_script(engine, 0.1, seed));
        }
        RC_ASSERT(difference(answers[1], answers[0], 1e-10) == "");
        RC_ASSERT(difference(answers[2], answers[0], 1e-10) == "");
    });
}

TEST(KeyOrder, IsThatOfAStableSort) {
    KeyOrder key_order;
    check(60, 400, [&](std::uint64_t seed, std::size_t count) {
        Random random(seed);
        const std::uint64_t time_shift = 1 + random.below(63);
        const std::uint64_t origin_shift = random.below(64);
        Log log;
        for (std::size_t k = 0; k < count; ++k) {
            EventKey key{Time{static_cast<std::int64_t>(random.bits() >> time_shift)}, random.bits() >> origin_shift};
            if (k > 0 && random.chance(0.5)) {
                key = log.operations()[random.below(k)].stamp.key;
                key.origin ^= random.below(3);
            }
            log.add(Operation::Kind::discard, {key, 0}, 0, std::array{q(0)});
        }
        std::vector<std::uint64_t> expected(count);
        std::iota(expected.begin(), expected.end(), 0);
        std::stable_sort(expected.begin(), expected.end(),
                         [&](auto a, auto b) { return log.operations()[a].stamp.key < log.operations()[b].stamp.key; });
        const auto order = key_order.of(log.operations());
        RC_ASSERT(std::vector(order.begin(), order.end()) == expected);
    });
}

}  // namespace
}  // namespace herald::qsm::test
