// Grids, their output, where they run, and bad input.

#include "herald/models/purification/study/grid.h"
#include "herald/support/wording.h"
#include "herald/tests/tools/studies/purify/purify.h"

namespace herald::test {
namespace {

std::vector<double> axis(study::Parameter parameter, const std::string& text) {
    study::Grid grid;
    grid.read_axis(parameter, text);
    std::vector<double> values(grid.size());
    for (std::uint64_t index = 0; index < grid.size(); ++index) values[index] = grid[index][parameter];
    return values;
}

TEST(Grids, TakeListsAndRanges) {
    EXPECT_EQ(axis(study::input_fidelity, "0.5:0.9:5, 1"), (std::vector{0.5, 0.6, 0.7, 0.8, 0.9, 1.0}));
    EXPECT_EQ(axis(study::gate_error, "1e-2:1e-5:4:log"), (std::vector{1e-2, 1e-3, 1e-4, 1e-5}));
    EXPECT_EQ(axis(study::over_rotation, "-0.1:0.2:4"), (std::vector{-0.1, 0.0, 0.1, 0.2}));
    EXPECT_EQ(axis(study::t1, "1ms:3 ms:3,2,inf"), (std::vector{1e-3, 2e-3, 3e-3, 2.0, study::forever}));
    EXPECT_EQ(axis(study::rounds, "2:4,9"), (std::vector{2.0, 3.0, 4.0, 9.0}));
}

TEST_F(Purify, ASweepHasARowForEachPointInOrder) {
    const std::string sweep = "herald purify dejmps --gate-error 0,0.006 --measure-error 0.006 --fidelity 0.8,0.9";
    const Finished run =
        shell(sweep + " --out all.csv --stages stages.csv && cut -d, -f1-4 all.csv | cut -c1-24 >cut.csv");
    EXPECT_EQ(run.status, 0) << run.err;
    EXPECT_TRUE(read("all.csv").starts_with(
        "input_fidelity,gate_error,measure_error,success_probability,fidelity,yield,raw_pairs\n0.8,0,0.006,"));
    EXPECT_TRUE(read("cut.csv").ends_with("\n0.9,0.006,0.006,0.861918\n")) << read("cut.csv");
    EXPECT_EQ(std::ranges::count(read("all.csv"), '\n'), 5);
    EXPECT_NE(read("stages.csv").find("\n0.9,0.006,0.006,1,dejmps,0.861918"), std::string::npos);
    EXPECT_NE(run.out.find("0.920240"), std::string::npos) << run.out;

    expect_bad_input(sweep + " --out all.csv", "exists already");
    EXPECT_EQ(shell(sweep + " --out all.csv --force").status, 0);
}

TEST_F(Purify, ThreadsRanksAndAServerChangeNoDigit) {
    const std::array<std::string, 2> studies{
        "herald purify double-selection --rounds 1,3 --fidelity 0.8:1:41 --gate-error 0:0.01:31 --damping 0.02 --out -",
        "herald purify dejmps --rounds 2 --fidelity 0.8,0.9 --t1 10 --gate-time 1 --method sampled --samples 101 --out "
        "-"};
    for (const std::string& command : studies) {
        const std::string expected = shell(command).out;
        ASSERT_GT(expected.size(), 300U);
        EXPECT_TRUE(shell(command + " --threads 3").out == expected) << command;
        const Finished remote = shell(
            "mkfifo ready; herald qsm serve --backend cpu --listen 'tcp://127.0.0.1:*' >ready & read at <ready; rm "
            "ready\n" +
            (has_mpi() ? launcher(2) : "") + command + " --threads 2 --qsm $at; kill $!; wait");
        EXPECT_TRUE(remote.out == expected) << command << "\n" << remote.err;
    }
    if (has_mpi()) EXPECT_TRUE(shell(launcher(3) + studies[0]).out == shell(studies[0]).out);
}

TEST_F(Purify, ASignalLeavesTheFirstPointsWhole) {
    const std::string first = "herald purify dejmps --gate-error 0:0.01:1000 --fidelity 0.8";
    const std::string expected = shell(first + " --out -").out;
    // The signal goes to the last rank alone, once rows are being written.
    const std::string study =
        "sh -c 'echo $$ >pid.${OMPI_COMM_WORLD_RANK:-0}; exec " + first + ":1:1e6 --threads 2 --out part.csv --force'";
    for (const std::string& launch : {study, has_mpi() ? launcher(2) + study : study}) {
        shell("rm -f part.csv.partial; echo earlier >part.csv");
        const Finished run = shell(launch +
                                   " & until [ -s part.csv.*.unfinished ] || ! kill -0 $!; do sleep 0.01; done; "
                                   "kill $(cat $(ls pid.* | tail -n 1)); wait $!");
        EXPECT_EQ(run.status, 1) << run.err;
        EXPECT_EQ(run.err.find("dropped"), std::string::npos) << run.err;
        EXPECT_EQ(read("part.csv"), "earlier\n");
        const std::string rows = read("part.csv.partial");
        EXPECT_TRUE(rows.starts_with(expected) && rows.ends_with('\n'));
        const std::string kept = grouped(std::ranges::count(rows, '\n') - 1);
        EXPECT_NE(run.err.find("the first " + kept + " of 1,000,000,000 points"), std::string::npos) << run.err;
    }

    const Finished none = shell(
        "herald purify dejmps --fidelity 0.9 --method sampled --samples 1e9 --json --out none.csv >json & "
        "until [ -e none.csv.*.unfinished ] || ! kill -0 $!; do sleep 0.01; done; kill $!; wait $!");
    EXPECT_EQ(none.status, 1) << none.err;
    EXPECT_TRUE(read("json").ends_with("\"points\": [],\n \"partial\": true}\n")) << read("json");
    EXPECT_FALSE(exists("none.csv"));
}

TEST_F(Purify, WhatDoesNotFitIsRefusedWithTheMemoryThatItNeeds) {
    for (const unsigned pairs : {8, 14, 16}) write_circuit(std::to_string(pairs) + ".qasm", pairs, ring(pairs));
    expect_bad_input("herald purify 8.qasm --method exact --out never.csv",
                     "density matrices of 8 live pairs would need 36.7 GB");
    expect_bad_input("herald purify 16.qasm", "kets of 16 live pairs would need 137 GB");
    EXPECT_FALSE(exists("never.csv"));
#ifndef __SANITIZE_ADDRESS__  // It needs more address space than this.
    expect_bad_input("ulimit -v 2000000; herald purify 14.qasm --backend cpu",
                     "kets of 14 live pairs would need 8.59 GB");
#endif

    const Finished remote = shell(R"(mkfifo ready
herald qsm serve --backend cpu --run-memory 100 --listen 'tcp://127.0.0.1:*' >ready 2>log & read at <ready
herald purify 14.qasm --qsm $at; echo $?; kill $!; wait)");
    EXPECT_EQ(remote.out, "1\n");
    EXPECT_NE(remote.err.find("100 MB"), std::string::npos) << remote.err;
}

TEST_F(Purify, TheExamplesRun) {
    // The fidelity of the state is (0.49 + 0.46) / 2 + 0.44.
    write_circuit("nothing.qasm", 1, "");
    EXPECT_NEAR(study("nothing.qasm --state $examples/purify/state.json")["fidelity"], 0.915, 1e-12);
    EXPECT_LT(study("dejmps --kraus $examples/purify/kraus.json")["success_probability"], 0.99);
}

TEST_F(Purify, BadFlagsAreRefusedWithTheirCause) {
    write_circuit("two.qasm", 3, "", 2);
    const std::vector<std::pair<std::string, std::string>> cases{
        {"dejmp", "did you mean \"dejmps\""},
        {"absent.qasm", "absent.qasm"},
        {"dejmps --fidelity 0.9,1.1", "--fidelity: \"1.1\" is not a number from 0 to 1"},
        {"dejmps --fidelity nan", "not a number"},
        {"dejmps --fidelity 0.9,", "not a number"},
        {"dejmps --fidelity 0.5:1:0.01", "FROM:TO:COUNT"},
        {"dejmps --gate-error 0:1:5:log", "above 0"},
        {"dejmps --fidelity 0:1:1e5 --damping 0:1:1e5 --gate-error 0:1:1e3", "the grid has 1e+13 points"},
        {"dejmps --rounds 1.5", "not a whole number"},
        {"dejmps --pump", "--rounds"},
        {"two.qasm --rounds 2", "keeps 2 pairs"},
        {"dejmps --fidelity 0.9 --psi-plus 0.1", "excludes"},
        {"dejmps --phi-minus 0.1,0.6 --psi-plus 0.5", "add up to 1.1"},
        {"dejmps --t1 1ms", "no effect without"},
        {"dejmps --gate-time 1us", "no effect without"},
        {"dejmps --t1 1,3 --t2 2.5 --gate-time 1us", "more than twice"},
        {"dejmps --t1 1km --gate-time 1us", "not a time"},
        {"dejmps --method exact --samples 10", "no effect"},
        {"dejmps --json --out -", "standard output"}};
    for (const auto& [arguments, cause] : cases) expect_bad_input("herald purify " + arguments, cause);
}

TEST_F(Purify, BadMatricesAreRefusedWithTheirPlace) {
    const auto refuses = [&](const std::string& flag, const std::string& text, const std::string& cause) {
        write("m.json", text);
        expect_bad_input("herald purify dejmps " + flag + " m.json", cause);
    };
    const auto state = [](const std::string& first_row) {
        return "[" + first_row + ",\n[0,0,0,0],[0,0,0,0],[0.5,0,0,0.5]]";
    };
    refuses("--state", "0.5 0 0 0.5\n", "m.json: has no matrix in JSON");
    refuses("--state", state("[0.5,0,0]"), "m.json:1:2: a row of this matrix is a list of 4 entries");
    refuses("--state", state("[0.5,0,0,\"0.5\"]"), "m.json:1:11: an entry is a finite number");
    refuses("--state", state("[0.5,0,0,NaN]"), "an entry is a finite number");
    refuses("--state", state("[0.5,0,0,[0.5,0.1]]"), "Hermitian");
    refuses("--state", state("[0.6,0,0,0.5]"), "trace");
    refuses("--state", state("[0.4,0,0,0.5]"), "negative eigenvalue");
    refuses("--kraus", "[[[1,0],[0,1]]]", "keys say where");
    refuses("--kraus", R"({"inputs": []})", "did you mean \"input\"");
    refuses("--kraus", R"({"input": [[[1,0],[0,0.9]]]})", "m.json:1:2: the Kraus operators are not complete");
    refuses("--kraus", R"({"input": [[[1,0],[0,1]]], "input": [[[1,0],[0,1]]]})", "given twice");
    refuses("--kraus", R"({"measurement": [[[1,0,0,0],[0,1,0,0],[0,0,1,0],[0,0,0,1]]]})", "a list of 2 rows");
}

}  // namespace
}  // namespace herald::test
