// Exact results against papers, closed forms and Qiskit Aer.

#include <array>
#include <cmath>
#include <cstring>
#include <fstream>

#include "herald/tests/tools/studies/purify/purify.h"

namespace herald::test {
namespace {

using nlohmann::json;

void expect_result(const json& result, double probability, double fidelity, double tolerance = 1e-12) {
    EXPECT_NEAR(result["success_probability"], probability, tolerance) << result;
    EXPECT_NEAR(result["fidelity"], fidelity, tolerance) << result;
}

TEST_F(Purify, GivesTheKnownFiguresOfDejmpsAndDoubleSelection) {
    const std::string noise = " --fidelity 0.9 --gate-error 0.006 --measure-error 0.006";
    expect_result(study("dejmps" + noise), 0.861919, 0.920240, 5e-7);
    expect_result(study("double-selection" + noise), 0.734618, 0.951648, 5e-7);
    expect_result(study("dejmps --fidelity 0.9"), 0.875556, 0.926396, 5e-7);
    const json result = study("double-selection --fidelity 0.9");
    expect_result(result, 0.763259, 0.956522, 5e-7);
    EXPECT_NEAR(result["yield"], 0.763259 / 3, 5e-7);
    EXPECT_NEAR(result["raw_pairs"], 3 / 0.763259, 5e-6);
}

TEST_F(Purify, GivesNickersonsStageProbabilities) {
    const auto expect_stages = [&](const std::string& arguments, const std::array<double, 4>& published) {
        const json result = study(arguments + " --fidelity 0.9");
        std::vector<double> p;
        for (const json& stage : result["stages"]) p.push_back(stage["success_probability"]);
        for (std::size_t k = 0; k < published.size(); ++k) EXPECT_NEAR(p.at(k), published[k], 5e-5) << arguments;
        // The ancilla is made twice.
        EXPECT_NEAR(result["success_probability"], p[0] * p[1] * std::pow(p[2] * p[3], 2) * p[4] * p.at(5), 1e-12);
    };
    expect_stages("expedient --gate-error 0.006 --measure-error 0.006", {0.7346, 0.7506, 0.8619, 0.8550});
    expect_stages("stringent --gate-error 0.0075 --measure-error 0.0075", {0.7277, 0.7429, 0.8586, 0.8509});
}

TEST_F(Purify, NestedBbpsswFollowsBennettsRecurrence) {
    const json points = study("bbpssw --fidelity 0.7 --rounds 1:6")["points"];
    ASSERT_EQ(points.size(), 6U);
    double f = 0.7;
    double all = 1;
    double raw_pairs = 1;
    for (const json& point : points) {
        const double e = (1 - f) / 3;
        const double p = f * f + 2 * f * e + 5 * e * e;
        f = (f * f + e * e) / p;
        all *= all * p;
        raw_pairs *= 2 / p;
        expect_result(point, all, f);
        EXPECT_NEAR(point["raw_pairs"], raw_pairs, 1e-9);
    }
}

TEST_F(Purify, PerfectPairsStayPerfectThroughManyRounds) {
    write("turned.qasm",
          "qreg a[2]; qreg b[2]; creg c[2]; rz(0.3) a; rz(-0.3) b; cx a[0],a[1]; cx b[0],b[1];\n"
          "measure a[1] -> c[0]; measure b[1] -> c[1];\n");
    const json result = study("turned.qasm --rounds 60");
    EXPECT_NEAR(result["success_probability"], 1, 1e-12);
    EXPECT_NEAR(result["fidelity"], 1, 1e-12);
}

TEST_F(Purify, PumpedDejmpsFollowsDeutschsMap) {
    const json points = study("dejmps --psi-minus 0.02 --psi-plus 0.05 --phi-minus 0.13 --pump --rounds 1:5")["points"];
    ASSERT_EQ(points.size(), 5U);
    const std::array raw{0.8, 0.02, 0.05, 0.13};
    std::array kept = raw;
    double all = 1;
    double raw_pairs = 1;
    for (const json& point : points) {
        const auto [a, b, c, d] = kept;
        const double p = (a + b) * (raw[0] + raw[1]) + (c + d) * (raw[2] + raw[3]);
        kept = {(a * raw[0] + b * raw[1]) / p, (c * raw[3] + d * raw[2]) / p, (c * raw[2] + d * raw[3]) / p,
                (a * raw[1] + b * raw[0]) / p};
        raw_pairs = (raw_pairs + 1) / p;
        expect_result(point, all *= p, kept[0]);
        EXPECT_NEAR(point["yield"], 1 / raw_pairs, 1e-12);
    }
}

TEST_F(Purify, RoundsAreTheCircuitWrittenOut) {
    const auto stage = [](char kept, char checked) {
        return std::string("ry(0.2) #[") + checked + "];\ncx #[" + kept + "],#[" + checked + "];\nh #[" + kept + "];\n";
    };
    write_circuit("one.qasm", 2, stage('0', '1'));
    write_circuit("nested.qasm", 4, stage('0', '1') + stage('2', '3') + stage('0', '2'));
    write_circuit("pumped.qasm", 4, stage('0', '1') + stage('0', '2') + stage('0', '3'));
    const std::string noise =
        " --fidelity 0.93 --damping 0.1 --gate-error 0.01 --measure-error 0.02 --over-rotation 0.03";
    for (const auto& [rounds, flat] : {std::pair{"--rounds 2", "nested.qasm"}, {"--rounds 3 --pump", "pumped.qasm"}}) {
        const json expected = study(flat + noise);
        EXPECT_EQ(expected["live_pairs"], 2);
        expect_result(study("one.qasm " + (rounds + noise)), expected["success_probability"], expected["fidelity"]);
    }
}

TEST_F(Purify, PumpingRepeatsOnlyTheStagesOfTheKeptPair) {
    const json stages = study("expedient --fidelity 0.9 --rounds 2 --pump")["stages"];
    std::string names;
    for (const json& stage : stages) names += stage["round"] == 2 ? stage["stage"].get<std::string>() + " " : "";
    EXPECT_EQ(names, "pair-1 pair-2 check-1 check-2 ");
    EXPECT_GT(stages[6]["success_probability"], stages[0]["success_probability"]);
}

TEST_F(Purify, AKeptPairRelaxesUntilTheLastOperationEnds) {
    write_circuit("wait.qasm", 3, "x #[1];\ncx #[1],#[2];\n");
    const json result =
        study("wait.qasm --t1 1ms --t2 0.5ms --one-qubit-time 10us --gate-time 40us --measure-time 1e-4");
    const double stays = std::exp(-0.15);
    EXPECT_NEAR(result["fidelity"], (1 + 2 * std::exp(-2 * 0.3) + stays * stays + (1 - stays) * (1 - stays)) / 4,
                1e-12);
}

TEST_F(Purify, SeveralKeptPairsAreRatedTogetherAndApart) {
    write_circuit("two.qasm", 3, "cx #[1],#[2];\n", 2);
    const json result = study("two.qasm --fidelity 0.9");
    expect_result(result, 0.875556, 0.9 * 0.926396, 1e-6);
    EXPECT_NEAR(result["fidelity_0"], 0.9, 1e-12);
    EXPECT_NEAR(result["fidelity_1"], 0.926396, 1e-6);
    EXPECT_NEAR(result["yield"], 0.875556 * 2 / 3, 1e-6);
}

TEST_F(Purify, WhatNeverSucceedsHasNoFidelity) {
    write("never.qasm", "qreg a[2]; qreg b[2]; creg c[1]; x a[1]; measure a[1] -> c[0]; measure b[1] -> c[0];");
    for (const char* method : {"exact", "sampled"}) {
        const json result = study(std::string("never.qasm --rounds 2 --method ") + method);
        EXPECT_EQ(result["success_probability"], 0);
        EXPECT_EQ(result["yield"], 0);
        for (const char* field : {"fidelity", "raw_pairs"}) EXPECT_TRUE(result.at(field).is_null()) << field;
        EXPECT_TRUE(result["stages"][1].at("success_probability").is_null());
    }
    EXPECT_EQ(shell("herald purify never.qasm --out -").out,
              "success_probability,fidelity,yield,raw_pairs\n0,,0,inf\n");
}

// check_aer.py --save made the files.
TEST_F(Purify, AgreesWithAerOnRandomCircuitsWithEveryKindOfNoise) {
    const std::string folder = HERALD_SOURCE_DIR "/tests/tools/studies/purify/aer";
    const json cases = json::parse(std::ifstream(folder + "/answers.json"));
    ASSERT_EQ(cases.size(), 4U);
    shell("cp '" + folder + "'/* .");
    for (const json& one : cases) {
        const std::string arguments = one["arguments"];
        // With two equal values, the circuit is compiled for a sweep.
        std::string swept = arguments;
        for (const char* flag : {"--over-rotation=", "--gate-time="}) {
            const std::size_t start = swept.find(flag) + std::strlen(flag);
            swept.insert(start, swept.substr(start, swept.find(' ', start) - start) + ",");
        }
        for (const json& result : {study(arguments), study(swept)["points"][3]}) {
            for (const auto& [field, value] : one["expected"].items())
                EXPECT_NEAR(result[field], value, 1e-9) << arguments;
        }
    }
}

}  // namespace
}  // namespace herald::test
