// One worker: closed forms, the engine's economy, and errors.

#include <cmath>
#include <numbers>

#include <gtest/gtest.h>

#include "herald/gpu_qsm/dense/dense_engine.h"
#include "herald/tests/gpu_qsm/harness.h"

namespace herald::qsm::test {
namespace {

/// A worker that holds every site, and runs each operation whose result is wanted in a window of its own.
class Bench {
  public:
    explicit Bench(Formalism formalism) : qsm(catalog, formalism, std::vector(64, true), Offload::shared) {}

    void set(const Preparation& preparation, Qubits qubits) { qsm.set(clock(), catalog.add(preparation), qubits); }

    std::uint32_t run(const Circuit& circuit, Qubits qubits) {
        return read(qsm.run(clock(), catalog.add(circuit), qubits), &LocalQsm::outcome);
    }
    double take_pair(Qubit a, Qubit b) { return read(qsm.take_pair(clock(), a, b), &LocalQsm::fidelity); }
    Matrix get(Qubits qubits) { return read(qsm.get(clock(), qubits), &LocalQsm::state); }

    /// Measures `a` and `b` in the Bell basis, and corrects `target`.
    void teleport(Qubit a, Qubit b, Qubit target, const Circuit& measurement = bell_measurement()) {
        const std::uint32_t outcome = run(measurement, {a, b});
        Circuit correction(1);
        if ((outcome & 2U) != 0) correction.x(0);
        if ((outcome & 1U) != 0) correction.z(0);
        run(correction, {target});
    }

    Catalog catalog;
    LocalQsm qsm;
    Clock clock;

  private:
    template <class Result>
    std::decay_t<Result> read(Deferred handle, Result (LocalQsm::*reader)(Deferred) const) {
        qsm.flush();
        std::decay_t<Result> result = (qsm.*reader)(handle);
        qsm.next_window();
        return result;
    }
};

constexpr int trials = 3000;
/// Four standard deviations of a mean over `trials`, at most.
const double sampling_error = 2 / std::sqrt(trials);

class ClosedForm : public testing::TestWithParam<Formalism> {
  protected:
    /// Kets give a fidelity on average, and the other formalisms every time.
    static void expect_fidelity(double expected, const std::function<double()>& trial) {
        double sum = 0;
        for (int k = 0; k < trials; ++k) {
            const double fidelity = trial();
            if (GetParam() != Formalism::ket_vector) ASSERT_NEAR(fidelity, expected, 1e-12);
            sum += fidelity;
        }
        EXPECT_NEAR(sum / trials, expected, sampling_error);
    }

    Bench bench{GetParam()};
};

TEST_P(ClosedForm, TeleportationCarriesAState) {
    const bool any_state = GetParam() != Formalism::bell_diagonal;
    const Complex a = any_state ? 0.6 : std::sqrt(0.5);
    const Complex b = any_state ? std::polar(0.8, 1.0) : Complex(0, std::sqrt(0.5));
    const Matrix expected{{a * std::conj(a), a * std::conj(b)}, {b * std::conj(a), b * std::conj(b)}};
    for (int k = 0; k < 30; ++k) {
        bench.set(Preparation::ket({a, b}), {q(0)});
        bench.set(werner(1), {q(1), q(2)});
        bench.teleport(q(0), q(1), q(2));
        EXPECT_TRUE(nearly_equal(bench.get({q(2)}), expected));
        bench.qsm.discard(bench.clock(), q(2));
    }
}

TEST_P(ClosedForm, SwappingMultipliesWernerParameters) {
    const double gate_error = 0.1;
    const double flip = 0.05;
    const Circuit noisy = Circuit(2)
                              .cx(0, 1)
                              .depolarize({0, 1}, gate_error)
                              .h(0)
                              .pauli_noise(0, flip, 0, 0)
                              .pauli_noise(1, flip, 0, 0)
                              .measure(0)
                              .measure(1);
    const double w = (4 * 0.9 - 1) / 3 * (4 * 0.8 - 1) / 3 * (1 - gate_error);
    expect_fidelity(w * (1 - flip) * (1 - flip) + (1 - w) / 4, [&] {
        bench.set(werner(0.9), {q(0), q(1)});
        bench.set(werner(0.8), {q(2), q(3)});
        bench.teleport(q(1), q(2), q(3), noisy);
        return bench.take_pair(q(0), q(3));
    });
    EXPECT_EQ(bench.qsm.counters().live_qubits, 0U);
}

TEST_P(ClosedForm, BbpsswPurifiesEqualAndUnequalPairs) {
    struct Case {
        double first, second, success, fidelity;
    };
    const Circuit twirl = Circuit(2).twirl(0, 1);
    const Circuit half = Circuit(2).cx(0, 1).measure(1);
    for (const Case& c : {Case{0.9, 0.9, 0.875556, 0.926396}, Case{0.9, 0.8, 0.817778, 0.883152}}) {
        int successes = 0;
        double sum = 0;
        for (int k = 0; k < trials; ++k) {
            // Without the twirl, these errors would give other figures.
            bench.set(Preparation::bell_mixture({c.first, 0, 0, 1 - c.first}), {q(0), q(1)});
            bench.set(Preparation::bell_mixture({c.second, 1 - c.second, 0, 0}), {q(2), q(3)});
            bench.run(twirl, {q(0), q(1)});
            bench.run(twirl, {q(3), q(2)});
            const std::uint32_t outcome = bench.run(half, {q(0), q(2)});
            const bool agree = bench.run(half, {q(1), q(3)}) == outcome;
            const double fidelity = bench.take_pair(q(0), q(1));
            if (!agree) continue;
            if (GetParam() != Formalism::ket_vector) ASSERT_NEAR(fidelity, c.fidelity, 1e-6);
            ++successes;
            sum += fidelity;
        }
        EXPECT_NEAR(static_cast<double>(successes) / trials, c.success, 0.025);
        EXPECT_NEAR(sum / successes, c.fidelity, 0.025);
    }
}

TEST_P(ClosedForm, APairDecaysWithTheTimeThatItsHalvesWait) {
    const NoiseId noise = bench.catalog.add(IdleNoise::pauli({0.1, 0.2, 0.4}));
    const double t = 0.75;
    expect_fidelity((1 + std::exp(-2 * 0.6 * t) + std::exp(-2 * 0.5 * t) + std::exp(-2 * 0.3 * t)) / 4, [&] {
        bench.set(werner(1), {q(0), q(1)});
        bench.qsm.idle(bench.clock(), noise, q(0), Time{second.ps / 4});
        bench.qsm.idle(bench.clock(), noise, q(1), Time{second.ps / 2});
        return bench.take_pair(q(0), q(1));
    });
}

TEST_P(ClosedForm, APairRelaxesWithT1AndT2) {
    const bool damps = GetParam() != Formalism::bell_diagonal;
    const double t1 = damps ? 0.8 : std::numeric_limits<double>::infinity();
    const NoiseId noise = bench.catalog.add(IdleNoise::relaxation(t1, 1.2));
    const double stays = std::exp(-1 / t1);
    expect_fidelity((1 + 2 * std::exp(-2 / 1.2) + stays * stays + (1 - stays) * (1 - stays)) / 4, [&] {
        bench.set(werner(1), {q(0), q(1)});
        for (const std::uint32_t site : {0, 1, 0, 1})
            bench.qsm.idle(bench.clock(), noise, q(site), Time{second.ps / 2});
        return bench.take_pair(q(0), q(1));
    });
    EXPECT_THAT([] { IdleNoise::relaxation(1, 2.1); }, fails_with("T2 <= 2 T1"));
}

TEST_P(ClosedForm, KrausOperatorsActAsTheirChannel) {
    const auto fidelity_after = [&](const std::vector<Matrix>& operators) {
        bench.set(werner(1), {q(0), q(1)});
        bench.run(Circuit(1).kraus(operators, {0}), {q(0)});
        return bench.take_pair(q(0), q(1));
    };
    // Phase damping is a Pauli channel, though its operators are not Pauli matrices.
    expect_fidelity(0.8, [&] { return fidelity_after({{{1, 0}, {0, 0.6}}, {{0, 0}, {0, 0.8}}}); });
    const auto damped = [&] { return fidelity_after({{{1, 0}, {0, 0.6}}, {{0, 0.8}, {0, 0}}}); };
    if (GetParam() == Formalism::bell_diagonal) {
        EXPECT_THAT(damped, fails_with("not a Pauli channel"));
    } else {
        expect_fidelity(0.64, damped);
    }
    EXPECT_THAT([] { Circuit(1).kraus({{{1, 0}, {0, 0.6}}}, {0}); }, fails_with("not complete"));
}

TEST_P(ClosedForm, ADensityMatrixIsPreparedAsGiven) {
    // Mixes the two eigenstates of Y on the first qubit. A conjugate or a reversed order would show.
    const Matrix rho = kron({{0.5, Complex(0, -0.3)}, {Complex(0, 0.3), 0.5}}, {{1, 0}, {0, 0}});
    const Preparation preparation = Preparation::density(rho);
    expect_fidelity(0.8, [&] {
        bench.set(preparation, {q(0), q(1)});
        bench.run(Circuit(2).sdg(0).cx(0, 1), {q(0), q(1)});
        return bench.take_pair(q(0), q(1));
    });
}

TEST_P(ClosedForm, ALargeGhzStateIsAllOrNothing) {
    constexpr unsigned size = 9;
    std::vector<Qubit> qubits;
    Circuit entangle = Circuit(size).h(0);
    Circuit measure(size);
    for (unsigned k = 0; k < size; ++k) {
        bench.set(Preparation::ket({1, 0}), {qubits.emplace_back(q(k))});
        if (k > 0) entangle.cx(k - 1, k);
        if (k == 2) measure.x(k);
        measure.measure(k);
    }
    bench.run(entangle, qubits);
    EXPECT_NEAR(bench.get({q(0), q(8)})(3, 3).real(), 0.5, 1e-12);
    EXPECT_THAT(bench.run(measure, qubits), testing::AnyOf(0b000000100U, 0b111111011U));
}

INSTANTIATE_TEST_SUITE_P(Qsm, ClosedForm, testing::ValuesIn(all_formalisms));

TEST(Twirl, TakesAnyStateToTheWernerStateOfItsFidelity) {
    Bench bench(Formalism::density_matrix);
    bench.set(Preparation::ket({0.7, Complex(0, 0.1), Complex(0.3, 0.4), 0.5}), {q(0), q(1)});
    bench.set(werner(0.72), {q(2), q(3)});
    bench.run(Circuit(2).twirl(0, 1), {q(0), q(1)});
    EXPECT_TRUE(nearly_equal(bench.get({q(0), q(1)}), bench.get({q(2), q(3)})));
}

TEST(DenseEngine, MakesOneBatchForEachLevelAndProgram) {
    Bench bench(Formalism::ket_vector);
    const CircuitId swap = bench.catalog.add(bell_measurement());
    for (std::uint64_t k = 0; k < 300; ++k) {  // So many on one site are more than its record can count.
        bench.set(werner(1), {q(0, k), q(1, k)});
        bench.set(werner(1), {q(2, k), q(3, k)});
        bench.qsm.run(bench.clock(), swap, {q(1, k), q(2, k)});
    }
    bench.qsm.flush();
    const Counters counters = bench.qsm.counters();
    EXPECT_EQ(counters.operations, 900U);
    EXPECT_EQ(counters.batches, 2U);
    EXPECT_EQ(counters.cache_misses, 2U);
    EXPECT_EQ(counters.cache_hits, 898U);
    EXPECT_EQ(counters.live_qubits, 600U);
    bench.qsm.next_window();
    for (std::uint64_t k = 0; k < 300; ++k)
        EXPECT_THAT(std::round(1e9 * bench.take_pair(q(0, k), q(3, k))), testing::AnyOf(0, 1e9));
}

TEST(DenseEngine, ForgetsTheLeastRecentlyUsedProgram) {
    Catalog catalog;
    DenseEngine engine(catalog, Formalism::ket_vector, make_cpu_backend(), 2);
    const auto misses_after = [&](Operation::Kind kind, const auto& entry) {
        Log log;
        Results results;
        log.add(kind, {}, static_cast<std::uint32_t>(catalog.add(entry)), std::array{q(0)});
        engine.run(log, results);
        return engine.counters().cache_misses;
    };
    misses_after(Operation::Kind::set, Preparation::ket({1, 0}));
    std::vector<std::uint64_t> misses;
    for (const double angle : {1, 2, 1, 3, 1, 2})
        misses.push_back(misses_after(Operation::Kind::run, Circuit(1).rx(0, angle)));
    EXPECT_THAT(misses, testing::ElementsAre(2, 3, 3, 4, 4, 5));
}

/// Passes everything on, and adds up the memory that is asked for.
class Metered final : public Backend {
  public:
    explicit Metered(std::size_t& numbers) : numbers_(numbers) {}

    [[nodiscard]] std::string_view name() const override { return inner_->name(); }
    void reserve(Operand pool, std::uint32_t slots) override {
        numbers_ += std::size_t{slots} * pool.size;
        inner_->reserve(pool, slots);
    }
    void run(const Program& program, std::span<const Task> tasks, const HostData& host) override {
        inner_->run(program, tasks, host);
    }
    void finish(const HostData& host) override { inner_->finish(host); }

  private:
    std::size_t& numbers_;
    std::unique_ptr<Backend> inner_ = make_cpu_backend();
};

TEST(DenseEngine, NeedsNoMoreMemoryAsHistoryGrows) {
    for (const Formalism formalism : all_formalisms) {
        Catalog catalog;
        const auto pair = static_cast<std::uint32_t>(catalog.add(werner(0.9)));
        const auto swap = static_cast<std::uint32_t>(catalog.add(bell_measurement()));
        std::size_t numbers = 0;
        std::size_t early = 0;
        DenseEngine engine(catalog, formalism, std::make_unique<Metered>(numbers));
        Clock clock;
        for (std::uint64_t k = 0; k < 200; ++k) {
            using enum Operation::Kind;
            Log log;
            Results results;
            log.add(set, clock(), pair, std::array{q(0, k), q(1, k)});
            log.add(set, clock(), pair, std::array{q(2, k), q(3, k)});
            log.add(run, clock(), swap, std::array{q(1, k), q(2, k)});
            log.add(k % 2 == 0 ? discard : get, clock(), 0, std::array{q(0, k)});
            if (k % 2 == 0) log.add(discard, clock(), 0, std::array{q(3, k)});
            if (k % 2 != 0) log.add(take_pair, clock(), 0, std::array{q(0, k), q(3, k)});
            engine.run(log, results);
            if (k == 3) early = numbers;
        }
        EXPECT_EQ(numbers, early);
        EXPECT_EQ(engine.counters().live_qubits, 0U);
    }
}

TEST(DenseEngine, RunsAWindowThatIsTooLongForOneSchedule) {
    Bench bench(Formalism::bell_diagonal);
    std::vector<Deferred> handles;
    const std::array pairs{bench.catalog.add(werner(0.7)), bench.catalog.add(werner(0.9))};
    for (std::uint64_t k = 0; k < 20'000; ++k) {
        bench.qsm.set(bench.clock(), pairs[k % 2], {q(0, k), q(1, k)});
        if (k > 0) handles.push_back(bench.qsm.take_pair(bench.clock(), q(0, k - 1), q(1, k - 1)));
    }
    bench.qsm.flush();
    EXPECT_GT(bench.qsm.counters().batches, 3U);
    for (std::size_t k = 0; k < handles.size(); ++k)
        ASSERT_NEAR(bench.qsm.fidelity(handles[k]), k % 2 == 0 ? 0.7 : 0.9, 1e-12);
}

TEST(Catalog, GivesEqualEntriesOneId) {
    Catalog catalog;
    const CircuitId plain = catalog.add(Circuit(2).cx(0, 1));
    EXPECT_EQ(catalog.add(Circuit(2).depolarize({0, 1}, 0).cx(0, 1).pauli_noise(0, 0, 0, 0)), plain);
    EXPECT_NE(catalog.add(Circuit(2).cx(1, 0)), plain);
    EXPECT_NE(catalog.add(Circuit(3).cx(0, 1)), plain);
    EXPECT_EQ(catalog[plain], Circuit(2).cx(0, 1));
    EXPECT_EQ(catalog.add(Preparation::ket({1, 0.0})), catalog.add(Preparation::ket({1, -0.0})));
    EXPECT_NE(catalog.add(werner(0.9)), catalog.add(werner(0.8)));
    EXPECT_NE(catalog.add(IdleNoise::pauli({1, 2, 3})), catalog.add(IdleNoise::pauli({1, 3, 2})));
}

/// Something that must fail, and the text that it must fail with.
template <class... Arguments>
using Faults = std::vector<std::pair<std::function<void(Arguments...)>, std::string>>;

TEST(Errors, NameWhatIsWrongWithAnEntry) {
    const Matrix one = Matrix::identity(2);
    const Faults<> faults{
        {[] { Circuit(0).h(0); }, "a circuit has 1 to 28 qubits, not 0"},
        {[] { Circuit(2).h(2); }, "a circuit of 2 qubit(s) has no qubit 2"},
        {[] { Circuit(2).cx(1, 1); }, "names qubit 1 twice"},
        {[] { Circuit(2).measure(1).x(1); }, "qubit 1 of a circuit is used after its measurement"},
        {[] { Circuit(1).rx(0, NAN); }, "must be finite"},
        {[] {
             Circuit(1).unitary({{1, 1}, {0, 1}}, {0});
         },
         "not unitary"},
        {[] {
             Circuit(1).unitary({{NAN, 0}, {0, 1}}, {0});
         },
         "not unitary"},
        {[] {
             Circuit(1).unitary({{1, 0}, {0}}, {0});
         },
         "must be square"},
        {[&] {
             Circuit(2).unitary(one, {0, 1});
         },
         "needs a matrix of dimension 4, not 2"},
        {[&] {
             Circuit(1).mixture({{0.5, one}}, {0});
         },
         "add up to 0.5, not 1"},
        {[] { Circuit(1).pauli_noise(0, 0.5, 0.5, 0.5); }, "add up to 1.5, not 1"},
        {[] { Circuit(1).depolarize({0}, -0.1); }, "probability of -0.1"},
        {[] {
             Circuit(6).depolarize({0, 1, 2, 3, 4, 5}, 0.1);
         },
         "acts on 1 to 5 qubits, not 6"},
        {[] {
             Preparation::ket({1, 1});
         },
         "add up to 2, not 1"},
        {[] {
             Preparation::ket({1, 0, 0});
         },
         "must be 2^n"},
        {[] {
             Preparation::bell_mixture({0.5, 0, 0, 0});
         },
         "add up to 0.5, not 1"},
        {[] {
             Preparation::density({{1, 1}, {0, 0}});
         },
         "must be Hermitian"},
        {[] {
             Preparation::density({{1.5, 0}, {0, -0.5}});
         },
         "negative eigenvalue -0.5"},
        {[&] { Preparation::density(one); }, "trace of a density matrix is 2"},
        {[] {
             IdleNoise::pauli({0, -1, 0});
         },
         "finite and not negative, not -1"},
    };
    for (const auto& [fault, text] : faults) EXPECT_THAT(fault, fails_with(text));
}

TEST(Errors, NameWhatIsWrongWithAnOperation) {
    const Faults<Bench&> faults{
        {[](Bench& b) {
             b.qsm.discard({{Time{12}, 0}, 0}, q(5, 7));
         },
         "qubit 7 of site 5 does not exist: it was never set, or has been measured or discarded (at 12 ps)"},
        {[](Bench& b) {
             b.run(Circuit(1).measure(0), {q(0)});
             b.get({q(0)});
         },
         "qubit 0 of site 0 does not exist"},
        {[](Bench& b) {
             b.run(Circuit(3), {q(0), q(9), q(1)});
         },
         "qubit 0 of site 9 does not exist"},
        {[](Bench& b) {
             b.set(werner(1), {q(2), q(1)});
         },
         "qubit 0 of site 1 is set while it is live"},
        {[](Bench& b) {
             b.set(werner(1), {q(2), q(2)});
         },
         "qubit 0 of site 2 is set while it is live"},
        {[](Bench& b) {
             b.set(werner(1), {q(2), q(64)});
         },
         "there are only 64 sites"},
        {[](Bench& b) { b.set(werner(1), {q(2)}); }, "a preparation for 2 qubit(s) is given 1"},
        {[](Bench& b) {
             b.run(Circuit(1), {q(0), q(1)});
         },
         "a circuit for 1 qubit(s) is given 2"},
        {[](Bench& b) {
             b.run(Circuit(2), {q(0), q(0)});
         },
         "names one qubit twice"},
        {[](Bench& b) { b.take_pair(q(0), q(0)); }, "names one qubit twice"},
        {[](Bench& b) { b.get({}); }, "names 1 to 28 qubits, not 0"},
        {[](Bench& b) { b.get(std::vector(11, q(0))); }, "the limit is 10"},
        {[](Bench& b) { b.qsm.run(b.clock(), CircuitId{3}, {q(0)}); }, "the catalog has no circuit 3"},
        {[](Bench& b) { b.qsm.idle(b.clock(), NoiseId{0}, q(0), second); }, "the catalog has no idle noise 0"},
        {[](Bench& b) { b.qsm.idle(b.clock(), NoiseId{0}, q(0), Time{-1}); }, "idles for a negative time"},
        {[](Bench& b) { std::ignore = b.qsm.state(b.qsm.get(b.clock(), {q(0)})); }, "read before its window"},
        {[](Bench& b) { b.qsm.next_window(); }, "ends before all its operations have been flushed"},
        {[](Bench& b) {
             b.qsm.flush();
             b.qsm.discard(b.clock(), q(0));
         },
         "logged between flush() and next_window()"},
        {[](Bench& b) {
             const Deferred handle = b.qsm.get(b.clock(), {q(0)});
             b.qsm.flush();
             std::ignore = b.qsm.outcome(handle);
         },
         "another kind of operation"},
        {[](Bench& b) {
             const Deferred old = b.qsm.get(b.clock(), {q(0)});
             b.get({q(0)});
             b.qsm.get(b.clock(), {q(0)});
             b.qsm.get(b.clock(), {q(0)});
             b.qsm.flush();
             std::ignore = b.qsm.state(old);
         },
         "not from this window"},
    };
    for (const Formalism formalism : all_formalisms) {
        for (const auto& fault : faults) {
            Bench bench(formalism);
            bench.set(werner(1), {q(0), q(1)});
            EXPECT_THAT(
                [&] {
                    fault.first(bench);
                    bench.qsm.flush();
                },
                fails_with(fault.second));
        }
    }
}

TEST(Errors, BellDiagonalRefusesWhatItCannotRepresent) {
    Bench gate(Formalism::bell_diagonal);
    gate.set(werner(0.9), {q(0), q(1)});
    EXPECT_THAT([&] { gate.run(Circuit(1).rx(0, 1e-6), {q(0)}); },
                fails_with("cannot represent the result of a circuit"));
    EXPECT_THAT([&] { gate.qsm.flush(); }, fails_with("cannot go on after an error"));

    Bench preparation(Formalism::bell_diagonal);
    preparation.set(Preparation::ket({0.6, 0.8}), {q(0)});
    EXPECT_THAT([&] { preparation.qsm.flush(); }, fails_with("cannot represent this preparation"));
}

TEST(Errors, AStateMayNotOutgrowItsFormalism) {
    Bench bench(Formalism::bell_diagonal);
    bench.set(werner(1), {q(0), q(1)});
    const auto grow = [&](std::uint32_t site) {
        bench.set(werner(1), {q(site), q(site + 1)});
        bench.run(Circuit(2).cx(0, 1), {q(0), q(site)});
    };
    for (const std::uint32_t site : {2, 4, 6, 8}) grow(site);
    EXPECT_THAT([&] { grow(10); }, fails_with("a state would hold 12 qubits, and the limit in this formalism is 10"));
}

}  // namespace
}  // namespace herald::qsm::test
