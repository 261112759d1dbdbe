#include "herald/gpu_qsm/selftest/selftest.h"

#include "herald/gpu_qsm/selftest/script.h"
#include "herald/gpu_qsm/selftest/script_runner.h"
#include "herald/gpu_qsm/selftest/script_writer.h"

namespace herald::qsm {
namespace {

double largest_difference(const test::Answer& got, const test::Answer& expected) {
    double largest = got.size() == expected.size() ? 0 : 1;
    for (std::size_t k = 0; k < std::min(got.size(), expected.size()); ++k) {
        const double difference = std::abs(got[k] - expected[k]);
        largest = std::max(largest, std::isfinite(difference) ? difference : 1);
    }
    return largest;
}

test::Script random_script(std::uint64_t seed, Formalism formalism, std::size_t calls, std::size_t max_state) {
    return test::ScriptGenerator(seed, test::options_for(formalism, calls, max_state)).script();
}

}  // namespace

std::vector<SelftestRow> selftest(const std::function<std::unique_ptr<Backend>()>& make) {
    std::vector<SelftestRow> rows;
    // A window ends after each event with probability `cut`.
    const auto compare = [&](const test::Script& script, double cut) {
        SelftestRow& row = rows.back();
        const test::ScriptRunner runner(script);
        DenseEngine engine(runner.catalog(), row.formalism, make());
        const std::vector<test::Answer> got = runner.run_script(engine, cut, script.size());
        const std::vector<test::Answer> expected = test::oracle_answers(script, row.formalism);
        for (std::size_t call = 0; call < script.size(); ++call) {
            row.largest_difference = std::max(row.largest_difference, largest_difference(got[call], expected[call]));
        }
        row.operations += script.size();
    };

    for (const Formalism formalism : test::all_formalisms) {
        const bool kets = formalism == Formalism::ket_vector;
        rows.push_back({"small states", formalism});
        for (std::uint64_t seed = 0; seed < 10; ++seed) compare(random_script(seed, formalism, 150, 4), 0.1);
        rows.push_back({"large states", formalism});
        for (std::uint64_t seed = 0; seed < 3; ++seed) compare(random_script(seed, formalism, 120, kets ? 13 : 6), 0.1);
        rows.push_back({"batches", formalism});
        compare(test::in_parallel(random_script(0, formalism, 40, 3), 35), 0);
        rows.push_back({"wide gates", formalism});
        compare(test::wide_gates(formalism), 0);
        if (formalism == Formalism::bell_diagonal) continue;
        rows.push_back({"damping", formalism});
        compare(test::ScriptGenerator(0, test::damping_options(150, kets ? 11 : 5)).script(), 0.1);
        compare(test::in_parallel(test::ScriptGenerator(1, test::damping_options(40, 3)).script(), 9), 0);
    }
    rows.push_back({"20 qubits", Formalism::ket_vector});
    compare(test::million_amplitudes(), 1);
    return rows;
}

}  // namespace herald::qsm
