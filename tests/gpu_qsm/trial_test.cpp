// Trials on every back end against the oracle, and the order of their steps.

#include "herald/gpu_qsm/circuit/pauli.h"
#include "herald/gpu_qsm/selftest/script.h"
#include "herald/gpu_qsm/server/trials.h"
#include "herald/gpu_qsm/trial/exact_circuit.h"
#include "herald/support/bytes.h"
#include "herald/tests/gpu_qsm/conformance.h"

namespace herald::qsm::test {
namespace {

using PairUse = Trial::PairUse;

Trial::Channel gate_of(const Circuit& circuit) {
    return {{{Trial::Summand::constant, circuit.instructions()[0].unitaries[0].matrix}}};
}

/// Its two parameters are a cosine and a sine. All pairs meet before any is finished.
Trial random_trial(std::uint64_t seed, std::vector<PairUse> pair_uses, bool noisy) {
    const Matrix minus_i_xy = kron({{0, 1}, {1, 0}}, {{0, -1}, {1, 0}});
    Trial trial{false, 2, std::move(pair_uses), {}, {}};
    trial.channels = {gate_of(Circuit(2).cx(0, 1)),
                      {{{0, Matrix::identity(4)}, {1, minus_i_xy}}},
                      gate_of(Circuit(1).rx(0, 0.4)),
                      gate_of(Circuit(1).t(0))};
    if (noisy) {
        trial.channels.push_back(
            {{{Trial::Summand::constant, {{1, 0}, {0, 0}}}, {0, {{0, 0}, {0, 1}}}}, {{1, {{0, 1}, {0, 0}}}}});
        trial.channels.push_back({{{0, Matrix::identity(4)}}, {{1, minus_i_xy}}});
    }
    Random random(seed);
    const auto qubits = static_cast<unsigned>(2 * trial.pair_uses.size());
    for (int k = 0; k < 12; ++k) {
        const auto channel = static_cast<std::uint32_t>(random.below(trial.channels.size()));
        const auto first = static_cast<unsigned>(random.below(qubits));
        trial.steps.push_back({channel, {first}});
        if (trial.channels[channel][0][0].matrix.dimension() == 2) continue;
        trial.steps.back().qubits.push_back((first + 1 + static_cast<unsigned>(random.below(qubits - 1))) % qubits);
    }
    for (unsigned pair = 0; pair < qubits; ++pair)
        trial.steps.push_back({1, {2 * pair % qubits, (2 * pair + 2) % qubits}});
    return trial;
}

/// Near Φ+, with no symmetry.
std::vector<WeightedKet> input_of(unsigned pair, bool mixed) {
    const Complex tilt = std::polar(0.2, 1.0 + pair);
    const std::vector<Complex> ket{0.8, tilt, 0, std::sqrt(0.32)};
    return mixed ? std::vector<WeightedKet>{{0.8, ket}, {0.2, {0, 0.6, Complex(0, 0.8), 0}}}
                 : std::vector<WeightedKet>{{1, ket}};
}

std::vector<double> row_of(const Trial& trial, double angle, bool mixed) {
    std::vector row{std::cos(angle), std::sin(angle)};
    for (unsigned pair = 0; pair < trial.pair_uses.size(); ++pair) {
        Matrix state(4);
        for (const auto& [weight, ket] : input_of(pair, mixed)) {
            for (std::size_t k = 0; k < 16; ++k) state(k / 4, k % 4) += weight * ket[k / 4] * std::conj(ket[k % 4]);
        }
        std::ranges::copy(pauli_coefficients(state), std::back_inserter(row));
    }
    row.resize(trial.row_size());
    return row;
}

/// Each output is the expectation value of a product of one matrix for each pair, in the oracle's last state.
Answer expected_outputs(const Trial& trial, double angle, bool mixed) {
    Script script;
    Call run;
    run.name = Call::run;
    for (unsigned pair = 0; pair < trial.pair_uses.size(); ++pair) {
        script.emplace_back().qubits = {q(2 * pair), q(2 * pair + 1)};
        script.back().mixed_state = input_of(pair, mixed);
        run.qubits.insert(run.qubits.end(), {q(2 * pair), q(2 * pair + 1)});
    }
    for (const auto& [channel, qubits] : trial.steps) {
        Element& element = run.elements.emplace_back(Element{Element::kraus, qubits, {}, {}});
        for (const Trial::Operator& pieces : trial.channels[channel]) {
            Matrix& sum = element.matrices.emplace_back(2 * qubits.size());
            for (const auto& [which, matrix] : pieces) {
                add_scaled(sum, matrix, which == 0 ? std::cos(angle) : which == 1 ? std::sin(angle) : 1);
            }
        }
    }
    script.push_back(run);
    run.name = Call::get;
    script.push_back(run);
    const Answer state = oracle_answers(script, Formalism::density_matrix).back();

    const Matrix agree{{1, 0, 0, 0}, {0, 0, 0, 0}, {0, 0, 0, 0}, {0, 0, 0, 1}};
    const Matrix bell{{0.5, 0, 0, 0.5}, {0, 0, 0, 0}, {0, 0, 0, 0}, {0.5, 0, 0, 0.5}};
    Answer outputs;
    for (std::uint32_t output = 0; output < trial.outputs(); ++output) {
        Matrix observable = Matrix::identity(1);
        std::uint32_t own_output = 2;
        for (const PairUse use : trial.pair_uses) {
            Matrix part = use == PairUse::checked ? agree : pauli_matrix(use == PairUse::returned ? output : 0, 2);
            if (use == PairUse::rated && (output == own_output++ || output == 1)) part = bell;
            observable = kron(observable, part);
        }
        double sum = 0;
        for (std::size_t k = 0; 2 * k < state.size(); ++k) {
            sum += (Complex(state[2 * k], -state[2 * k + 1]) * observable.entries()[k]).real();
        }
        outputs.push_back(sum);
    }
    return outputs;
}

Answer outputs_of(const Trial& trial, std::span<const double> rows, std::size_t task) {
    const auto outputs = rows.subspan(task * trial.row_size() + trial.inputs(), trial.outputs());
    return {outputs.begin(), outputs.end()};
}

const std::vector<std::vector<PairUse>> some_fates{{PairUse::checked, PairUse::returned, PairUse::checked},
                                                   {PairUse::rated, PairUse::checked, PairUse::rated}};

TEST_P(Trials, AsFormulasAndAsWholeStatesAgreeWithTheOracle) {
    for (std::size_t seed = 0; seed < some_fates.size(); ++seed) {
        const Trial trial = random_trial(seed, some_fates[seed], true);
        const Answer expected = expected_outputs(trial, 0.3, true);
        Workspace workspace(GetParam().make());
        std::vector<double> rows = row_of(trial, 0.1, true);
        std::ranges::copy(row_of(trial, 0.3, true), std::back_inserter(rows));
        const CompiledTrial compiled(trial);
        ASSERT_EQ(compiled.needs().state_values, 0U);
        compiled.run(workspace, {}, rows);
        EXPECT_EQ(difference({outputs_of(trial, rows, 1)}, {expected}, 1e-13), "");

        std::vector<double> row = row_of(trial, 0.3, true);
        Workspace on_cpu(make_cpu_backend());
        compiled.run(on_cpu, {}, row);
        EXPECT_EQ(outputs_of(trial, row, 0), outputs_of(trial, rows, 1));

        row = row_of(trial, 0.3, true);
        DenseTrial(ExactCircuit(trial, plan_contraction_order(trial))).run(trial, workspace, row);
        EXPECT_EQ(difference({outputs_of(trial, row, 0)}, {expected}, 1e-13), "");
    }
}

TEST_P(Trials, OneKetWithoutNoiseIsExact) {
    Trial trial = random_trial(3, some_fates[1], false);
    trial.sampled = true;
    std::vector<double> row = row_of(trial, 0.3, false);
    Workspace workspace(GetParam().make());
    CompiledTrial(trial).run(workspace, std::array<std::uint64_t, 1>{5}, row);
    EXPECT_EQ(difference({outputs_of(trial, row, 0)}, {expected_outputs(trial, 0.3, false)}, 1e-13), "");
}

std::vector<double> sampled_rows(Trial trial, std::unique_ptr<Backend> backend, std::size_t count) {
    trial.sampled = true;
    const std::vector<double> row = row_of(trial, 0.4, true);
    std::vector<double> rows;
    std::vector<std::uint64_t> samples;
    while (samples.size() < count) {
        rows.insert(rows.end(), row.begin(), row.end());
        samples.push_back(mix(samples.size()));
    }
    Workspace workspace(std::move(backend));
    CompiledTrial(trial).run(workspace, samples, rows);
    return rows;
}

TEST_P(Trials, KetsDrawAsOnTheCpuWhateverTheirBatch) {
    for (std::size_t seed = 0; seed < some_fates.size(); ++seed) {
        const Trial trial = random_trial(seed, some_fates[seed], true);
        std::vector<double> expected = sampled_rows(trial, make_cpu_backend(), 20);
        expected.resize(8 * trial.row_size());
        EXPECT_EQ(difference({sampled_rows(trial, GetParam().make(), 8)}, {expected}, 1e-12), "");
    }
}

INSTANTIATE_TEST_SUITE_P(Cpu, Trials, testing::Values(Candidate{make_cpu_backend}));
INSTANTIATE_TEST_SUITE_P(RealGpu, Trials, testing::Values(Candidate{make_real_gpu_backend}));

TEST(SampledTrials, AreRightOnAverage) {
    constexpr std::size_t count = 3000;
    for (std::size_t seed = 0; seed < 3; ++seed) {
        const Trial trial = random_trial(seed, some_fates[seed == 0 ? 0 : 1], seed < 2);
        const std::vector<double> rows = sampled_rows(trial, make_cpu_backend(), count);
        const Answer expected = expected_outputs(trial, 0.4, true);
        for (std::size_t output = 0; output < expected.size(); ++output) {
            double sum = 0;
            double squares = 0;
            for (std::size_t task = 0; task < count; ++task) {
                const double error = rows[task * trial.row_size() + trial.inputs() + output] - expected[output];
                sum += error;
                squares += error * error;
            }
            EXPECT_LT(std::abs(sum), 4 * std::sqrt(squares)) << seed << ", " << output;
        }
    }
}

/// Pair 0 is rated, and the others are checked. Channel 0 is a CX, and channel 1 does not commute with anything.
Trial cx_trial(unsigned pairs) {
    Trial trial{
        false, 0, std::vector(pairs, PairUse::checked), {gate_of(Circuit(2).cx(0, 1)), gate_of(Circuit(1).h(0))}, {}};
    trial.pair_uses[0] = PairUse::rated;
    return trial;
}

TEST(ContractionOrders, InterleaveTheSidesAndKeepSubtreesApart) {
    Trial tree = cx_trial(64);
    for (const unsigned side : {0, 1}) {
        for (unsigned gap = 1; gap < 64; gap *= 2) {
            for (unsigned pair = 0; pair < 64; pair += 2 * gap) {
                tree.steps.push_back({0, {2 * pair + side, 2 * (pair + gap) + side}});
                tree.steps.push_back({1, {2 * pair + side}});
            }
        }
    }
    EXPECT_EQ(plan_contraction_order(tree).live_pairs, 2U);
}

TEST(ContractionOrders, ReorderOnlyWhatCommutes) {
    for (const bool commuting : {true, false}) {
        Trial star = cx_trial(6);
        for (unsigned k = 1; k < 6; ++k) {
            star.steps.insert(star.steps.end(), {{0, {0, 2 * k}}, {0, {1, 2 * (6 - k) + 1}}});
            if (!commuting) star.steps.insert(star.steps.end(), {{1, {0}}, {1, {1}}});
        }
        EXPECT_EQ(plan_contraction_order(star).live_pairs, commuting ? 2U : 6U);
    }
}

TEST(TrialChecks, RefuseWhatDoesNotFitTogether) {
    const auto with = [](const std::function<void(Trial&)>& change) {
        return [=] {
            Trial trial = random_trial(0, some_fates[0], true);
            change(trial);
            CompiledTrial{trial};
        };
    };
    EXPECT_THAT(with([](Trial& trial) { trial.parameters = 1; }), fails_with("names no parameter"));
    EXPECT_THAT(with([](Trial& trial) { trial.steps.push_back({9, {0}}); }), fails_with("names no channel"));
    EXPECT_THAT(with([](Trial& trial) { trial.steps.push_back({0, {0, 6}}); }), fails_with("names no qubit"));
    EXPECT_THAT(with([](Trial& trial) { trial.steps.push_back({0, {0}}); }), fails_with("wrong number of qubits"));
    EXPECT_THAT(with([](Trial& trial) { trial.pair_uses[0] = PairUse::rated; }), fails_with("keeps another"));

    ByteWriter request;
    request.put(std::uint8_t{1}, std::uint32_t{0});
    EXPECT_THAT([&] { TrialService(make_cpu_backend, 1000).answer(request.bytes()); }, fails_with("never defined"));
}

}  // namespace
}  // namespace herald::qsm::test
