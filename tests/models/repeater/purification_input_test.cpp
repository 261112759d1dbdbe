#include <fmt/core.h>
#include <gtest/gtest.h>

#include "herald/models/scenario/read_scenario.h"
#include "herald/support/diagnostics.h"
#include "herald/tests/harness/runs.h"
#include "herald/tests/harness/shell.h"

namespace herald::test {
namespace {

/// The errors or else the warnings, with `circuit` as the text of any file that is named.
std::string remarks(const Overrides& overrides, const std::string& circuit = "") {
    const std::vector<Source> files{{"test.json", ideal_chain(2)},
                                    {"idle.json", R"({"defaults": {"SingleHeraldedBSM": null}})"}};
    try {
        std::string lines;
        const auto open = [&](const std::string& path) { return Source{path, circuit}; };
        const Scenario scenario = read_scenario(files, overrides, {open});
        for (const std::string& warning : scenario.warnings) lines += "warning: " + warning + '\n';
        return lines;
    } catch (const InputError& error) {
        return std::string("error: ") + error.what();
    }
}

void expect_remark(const std::string& lines, const std::string& kind, const std::string& text) {
    EXPECT_TRUE(lines.starts_with(kind) && lines.find(text) != std::string::npos) << lines << "\nlacks " << text;
}

/// After `first`, pair 0 is checked by `checks` others.
std::string parity_checks(int pairs, int checks, const std::string& first = "") {
    std::string text = fmt::format("qreg a[{0}]; qreg b[{0}]; creg c[1];\n{1}", pairs, first);
    for (int k = 1; k <= checks; ++k) {
        text += fmt::format("cx a[0], a[{0}]; cx b[0], b[{0}]; measure a[{0}] -> c; measure b[{0}] -> c;", k);
    }
    return text;
}

TEST(PurificationKey, RefusesWhatANetworkCannotRun) {
    const Overrides file{"purification=c.qasm"};
    expect_remark(remarks({"purification=dejmp"}), "error", R"(not "dejmp"; did you mean "dejmps"?)");
    expect_remark(remarks(file, parity_checks(2, 1, "cx a[0], b[0];")), "error", "c.qasm:2:1: a gate acts across");
    expect_remark(remarks(file, parity_checks(3, 1)), "error", "c.qasm: keeps 2 pairs");
    expect_remark(remarks(file, parity_checks(1, 0)), "error", "c.qasm: measures no pair");
    expect_remark(remarks(file, parity_checks(8, 7)), "error", "has 8 pairs, and the limit in a network is 7");
    EXPECT_EQ(remarks({"purification=DEJMPS"}), "");

    const Overrides diagonal{"purification=c.qasm", "formalism=bell_diagonal"};
    expect_remark(remarks(diagonal, parity_checks(6, 5)), "error", "the limit under bell_diagonal is 5");
    expect_remark(remarks(diagonal, parity_checks(2, 1, "t a[0]; tdg b[0];")), "error", "\"t\" that is not a Clifford");
    expect_remark(remarks(diagonal, parity_checks(2, 1, "h a[0];")), "error", "do not mirror each other");
    EXPECT_EQ(remarks(diagonal, parity_checks(5, 4, "u(pi/2, 0, pi) a[0]; h b[0];")), "");
}

TEST(PurificationKey, WarnsOfWhatWillGoBadly) {
    const Overrides file{"purification=c.qasm"};
    expect_remark(remarks(file, parity_checks(2, 1, "z a[0];")), "warning", "does not keep perfect pairs");
    expect_remark(remarks(file, parity_checks(2, 1, "x a[1];")), "warning", "does not keep perfect pairs");
    expect_remark(remarks({file[0], "formalism=density_matrix"}, parity_checks(6, 5)), "warning", "128 MiB");
    // Without a rotation between the rounds, phase flips pile up.
    expect_remark(
        remarks({file[0], "defaults.MemoryArray.fidelity=0.9", "requests.0.fidelity=0.95"}, parity_checks(2, 1)),
        "warning", R"(requests[0]: will deliver nothing: "c.qasm" does not reach its fidelity)");
    expect_remark(remarks({"purification=expedient", "stop_time=2s", "applications.random_requests.memo_size=[2, 5]"}),
                  "warning", "needs 3 memories");
}

TEST(RelaxationKeys, RefuseWhatIsNotPhysicalOrCannotBeHeld) {
    const std::string t1 = "defaults.MemoryArray.t1=1ms";
    expect_remark(remarks({t1, "defaults.MemoryArray.t2=2.1ms"}), "error", "must be at most twice t1");
    expect_remark(remarks({t1, "formalism=bell_diagonal"}), "error", "bell_diagonal cannot hold");
    expect_remark(remarks({"defaults.MemoryArray.t2=0"}), "error", "t2");
    EXPECT_EQ(remarks({t1, "defaults.MemoryArray.t2=2ms"}), "");
    EXPECT_EQ(remarks({"defaults.MemoryArray.t1=Infinity", "formalism=bell_diagonal"}), "");
}

class CircuitRuns : public InFolder {
  protected:
    /// The summary's digest, and its requests.
    std::string answer(const std::string& command) {
        const Finished run = shell(command + " --json");
        EXPECT_EQ(run.status, 0) << run.err;
        const auto part = [&](const std::string& key, char end) {
            const std::size_t start = run.out.find('"' + key + '"');
            return run.out.substr(start, run.out.find(end, start) - start);
        };
        return part("digest", ',') + part("requests", ']');
    }
};

TEST_F(CircuitRuns, FindTheFileBesideTheScenarioAndHashIt) {
    ASSERT_EQ(shell("mkdir study && cp $examples/purified_chain.json $examples/bit_and_phase.qasm study").status, 0);
    const std::string command = "herald run study/purified_chain.json --set requests.0.end_time=1.1s --json";
    const Finished first = shell(command);
    EXPECT_EQ(first.status, 0);
    EXPECT_EQ(first.err, "");

    const auto hash_in = [](const std::string& summary) { return summary.substr(summary.find("hash\""), 30); };
    write("study/bit_and_phase.qasm", read("study/bit_and_phase.qasm") + "id a[0];");
    EXPECT_NE(hash_in(shell(command).out), hash_in(first.out));
    expect_bad_input("rm study/*.qasm && " + command, "purification: study/bit_and_phase.qasm: cannot be read");
}

TEST_F(CircuitRuns, GiveOneAnswerOnRanks) {
    if (!has_mpi()) GTEST_SKIP() << "built without MPI";
    const std::string example = "herald run $examples/purified_chain.json --set requests.0.end_time=1.1s";
    EXPECT_EQ(answer(launcher(2) + example + " --partition block"), answer(example));
    EXPECT_EQ(answer(launcher(2) + example + " --sync neighbor"), answer(example));
    for (std::uint64_t seed = 0; seed < 2; ++seed) {
        write("random.json", random_network(seed, {.circuits = true, .damping = seed > 0}));
        EXPECT_EQ(answer(launcher(3) + "herald run random.json --partition random"), answer("herald run random.json"));
    }
}

}  // namespace
}  // namespace herald::test
