#include <cmath>
#include <numbers>

#include <fmt/core.h>
#include <gtest/gtest.h>

#include "herald/gpu_qsm/circuit/gates.h"
#include "herald/support/diagnostics.h"
#include "herald/support/random.h"
#include "herald/tests/models/purification/dense.h"

namespace herald::test {
namespace {

using purify::Operation;

purify::Stage stage_of(const std::string& text) { return purify::read_qasm({"c.qasm", text}).stages.at(0); }

/// What follows this is on line 2.
const std::string three_pairs = "OPENQASM 2.0; include \"qelib1.inc\"; qreg a[3]; qreg b[3]; creg c[3];\n";

/// As in "cx a01, measure b1".
std::string listing(const std::string& text) {
    std::string result;
    for (const Operation& operation : stage_of(text).operations) {
        if (!result.empty()) result += ", ";
        result += operation.kind == Operation::Kind::gate      ? operation.name
                  : operation.kind == Operation::Kind::measure ? "measure"
                                                               : "barrier";
        result += operation.side == purify::Side::a ? " a" : " b";
        for (const unsigned pair : operation.pairs) result += std::to_string(pair);
    }
    return result;
}

std::string error_of(const std::string& text) {
    try {
        stage_of(text);
    } catch (const InputError& error) {
        return error.what();
    }
    return "no error";
}

void expect_error(const std::string& text, const std::string& beginning) {
    EXPECT_EQ(error_of(text).substr(0, beginning.size() + 7), "c.qasm:" + beginning) << error_of(text);
}

/// The probabilities are those of Qiskit 2.6's Statevector.
TEST(Qasm, EveryStandardGateIsQiskits) {
    const purify::Stage stage = stage_of(R"(qreg a[5]; qreg b[5];
        u(1,2,3) a[0]; ry(0.7) a[1]; h a[2]; u2(0.3,0.4) a[3]; u3(2,1,0.5) a[4];
        cx a[0],a[1]; cy a[1],a[2]; cz a[2],a[3]; ch a[3],a[4]; csx a[4],a[0]; x a[0]; y a[1]; z a[2]; s a[3]; sdg a[4];
        crx(0.5) a[0],a[2]; cry(0.6) a[1],a[3]; crz(0.7) a[2],a[4]; cp(0.8) a[3],a[0]; cu1(0.9) a[4],a[1];
        t a[0]; tdg a[1]; sx a[2]; sxdg a[3]; rx(1.1) a[4]; rz(1.2) a[2]; p(1.3) a[3]; u1(1.4) a[4]; id a[0]; u0(1) a[1];
        cu3(1,2,3) a[1],a[0]; cu(3,2,1,0.5) a[2],a[1]; swap a[3],a[2]; rxx(0.4) a[4],a[3]; rzz(0.3) a[0],a[4];
        ccx a[0],a[1],a[2]; cswap a[3],a[4],a[0]; rccx a[1],a[3],a[4]; rc3x a[4],a[2],a[0],a[1];
        c3x a[1],a[2],a[4],a[3]; c3sqrtx a[3],a[0],a[1],a[2]; c4x a[4],a[3],a[2],a[1],a[0];
        U(0.1,0.2,0.3) a[2]; CX a[2],a[0]; h a;)");
    std::vector<qsm::Complex> ket(32);
    ket[0] = 1;
    for (const Operation& operation : stage.operations) dense::apply(operation.matrix, operation.pairs, ket, 1);
    const std::vector<std::pair<unsigned, double>> expected{
        {0, 0.021379101526}, {7, 0.011576110488}, {13, 0.005622386190}, {22, 0.003616516306}, {31, 0.082830281360}};
    for (const auto& [index, probability] : expected) EXPECT_NEAR(std::norm(ket[index]), probability, 1e-11);
}

TEST(Qasm, ReadsEachGateOfTheTableByEachOfItsNames) {
    for (const qsm::StandardGate& gate : qsm::standard_gates()) {
        std::vector<double> angles{1, 2, 3, 4};
        angles.resize(gate.parameters);
        const std::string operands =
            "(" + std::string("1,2,3,4,", 2 * angles.size()) + (gate.qubits == 1 ? ") a[0];" : ") a[0], a[1];");
        std::vector<std::string_view> names = gate.aliases;
        names.push_back(gate.name);
        for (const std::string_view name : names) {
            const Operation read = stage_of(fmt::format("{}{}{}", three_pairs, name, operands)).operations.at(0);
            EXPECT_EQ(read.name, name);
            EXPECT_EQ(read.angles, angles) << name;
            EXPECT_EQ(read.matrix, gate.matrix(angles)) << name;
        }
    }
}

TEST(Qasm, ExpressionsHaveTheUsualPrecedence) {
    const std::vector<std::pair<std::string, double>> cases{{"pi/2", std::numbers::pi / 2},
                                                            {"1-2-0.5", -1.5},
                                                            {"8/4/2", 1},
                                                            {"1+2*0.25", 1.5},
                                                            {"-2^2/2", -2},
                                                            {"2^-1", 0.5},
                                                            {"2^3^0", 2},
                                                            {"2**0.5*.5", std::sqrt(0.5)},
                                                            {"(1+2)*-(0.5)", -1.5},
                                                            {"1.e-1+5E-1", 0.6},
                                                            {"+1 - -1", 2},
                                                            {"sin(1)+cos(2)*tan(3)", 0.90079128},
                                                            {"ln(exp(sqrt(4)))", 2},
                                                            {"asin(0.5)+acos(0.5)-atan(1)", std::numbers::pi / 4}};
    for (const auto& [expression, value] : cases) {
        const purify::Stage stage = stage_of(fmt::format("{}p({}) a[0];", three_pairs, expression));
        EXPECT_NEAR(std::arg(stage.operations.at(0).matrix(1, 1)), value, 1e-7) << expression;
    }
}

TEST(Qasm, DefinitionsNestAndExpand) {
    const std::string text = three_pairs + R"(
        gate turn(x, y) q { p(x - y) q; }
        gate nothing() q { }
        gate both(x) q0, q1, q2, q3 { cx q1, q0; turn(2 * x, 0.25) q0; barrier q0, q2; nothing q1; cz q3, q2; }
        both(0.5) a[0], a[2], b[1], b[0];)";
    EXPECT_EQ(listing(text), "cx a20, p a0, barrier a0, barrier b1, cz b01");
    EXPECT_NEAR(std::arg(stage_of(text).operations[1].matrix(1, 1)), 0.75, 1e-15);
}

TEST(Qasm, StandardGatesOnTwoQubitsStayWhole) {
    EXPECT_EQ(listing(three_pairs + "swap a[0], a[1]; rzz(1) b[2], b[0];"), "swap a01, rzz b20");
    EXPECT_EQ(listing(three_pairs + "gate swap p, q { cx p, q; cx q, p; cx p, q; } swap a[0], a[1];"),
              "cx a01, cx a10, cx a01");
    const purify::Stage toffoli = stage_of(three_pairs + "ccx a[0], a[1], a[2];");
    EXPECT_EQ(std::ranges::count(toffoli.operations, "cx", &Operation::name), 6);
}

TEST(Qasm, RegistersBroadcast) {
    EXPECT_EQ(listing(three_pairs + "h b; gate two p, q { x p; z q; } two a, b[1]; barrier a, b[2], a[1];"),
              "h b0, h b1, h b2, x a0, z b1, x a1, z b1, x a2, z b1, barrier a012, barrier b2");
    EXPECT_EQ(listing(three_pairs + "measure a[1] -> c[0]; measure b[1] -> c[0]; barrier;"),
              "measure a1, measure b1, barrier a012, barrier b012");
}

TEST(Qasm, ReadsFilesAsPeopleSaveThem) {
    const auto with_ends = [](const std::string& end) {
        return "// caf\xE9" + end + "qreg b[2];\tqreg a[2]; // x a;" + end + "h a[1];" + end + "  oops";
    };
    std::string wide = "\xFF\xFE";
    for (const char byte : with_ends("\r\n")) wide += {byte, '\0'};
    for (const std::string& text : {with_ends("\n"), with_ends("\r"), "\xEF\xBB\xBF" + with_ends("\r\n"), wide}) {
        expect_error(text, "4:3: \"oops\" is not a standard gate");
        EXPECT_EQ(listing(text.substr(0, text.size() - (text == wide ? 8 : 4))), "h a1");
    }
}

TEST(Qasm, ReadsFilesAsPeopleTypeThem) {
    const purify::Stage clean = stage_of(
        "qreg a[3]; qreg b[3]; creg c[2]; rx(-pi/2) a[1]; cx a[0], a[1]; barrier a;"
        "measure a[1] -> c[0]; measure b[1] -> c[1];");
    for (const char* text : {
             "OpenQASM 2.0; INCLUDE \"QELIB1.INC\"; QREG A[3]; Qreg B[3]; CREG c[2]; RX(-PI/2) A[1]; Cx a[0], A[1];"
             "BARRIER A; MEASURE A[1] -> c[0]; Measure b[1] -> c[1];",
             "qreg a[3.0]; qreg b[3.]; creg c[2e0]; rx(-pi/2,) a[1.0]; cx a[0.0], a[1],; barrier a,;"
             "measure a[1] -> c[0]; measure b[1] -> c[1.00];",
             "/* x a;\n// */ qreg a[3]; # x a; /*\nqreg b[3]; creg c[2]; rx(-pi/**//2) a[1]; cx a[0], a[1]; barrier a;"
             "measure a[1] -> c[0]; measure b[1] -> c[1]; # end",
             "include “qelib1.inc”; qreg\u00A0a[3]; qreg\u3000b[3]; creg 結果[2];"
             "gate проверка(θ₁,) é, q, { rx(θ₁) q; cx é, q; } проверка(−π/2) a[0], a[1]; barrier a;"
             "measure a[1] -> 結果[0]; measure b[1] -> 結果[1];",
         }) {
        const auto same = [](const Operation& a, const Operation& b) {
            return a.kind == b.kind && a.side == b.side && a.pairs == b.pairs && a.matrix == b.matrix;
        };
        EXPECT_TRUE(std::ranges::equal(stage_of(text).operations, clean.operations, same)) << text;
    }
    EXPECT_EQ(listing(three_pairs + "gate Reset(PI) q { X q; } gate H q { h q; z q; } Reset(1) a[0]; H a[1]; h a[2];"),
              "x a0, h a1, z a1, h a2")
        << "the file's own names come first";
}

TEST(Qasm, ErrorsNameThePlaceAndTheCause) {
    const std::vector<std::pair<std::string, std::string>> cases{
        {"h a[0];\n  cx a[0], b[1];", "3:3: a gate acts across the two sides, on a[0] and b[1]"},
        {"ccx a[0], a[1], b[2];", "2:1: a gate acts across the two sides"},
        {"cx a, b;", "2:1: a gate acts across the two sides"},
        {"h a[0]; measure b[2] -> c[0];", "2:9: b[2] is measured but a[2] is not"},
        {"measure a[1] -> c[0];\nh a;", "3:1: a[1] is used after its measurement on line 2"},
        {"measure a[1] -> c[0]; measure a[1] -> c[1];", "2:23: a[1] is used after its measurement"},
        {"measure b -> c;\nmeasure a -> c;", "3:1: every pair is measured"},
        {"measure a -> c[0];", "2:1: cannot measure 3 qubits into 1 bit"},
        {"measure a[0] -> b[0];", "2:17: no classical register \"b\""},
        {"if (c == 1) x a[0];", "2:1: \"if\" is not supported"},
        {"reset a[0];", "2:1: \"reset\" is not supported"},
        {"opaque delay(t) q;", "2:1: \"opaque\" is not supported"},
        {"qreg q[2];", R"(2:6: the quantum registers must be "a" and "b", not "q")"},
        {"creg a[2];", "2:6: register \"a\" is declared twice"},
        {"include \"/etc/passwd\";", "2:9: \"/etc/passwd\" cannot be included"},
        {"qubit[2] q;", "2:1: \"qubit\" is OpenQASM 3"},
        {"h a[3];", "2:5: register \"a\" has size 3, so it has no index 3"},
        {"h a[99999999999999999999];", "2:5: register \"a\" has size 3"},
        {"h a[1.5];", "2:5: expected a whole number"},
        {"cx a[0], a[0];", "2:1: gate \"cx\" is given the same qubit twice"},
        {"cx a[0];", "2:1: gate \"cx\" acts on 2 qubits, not 1"},
        {"cx a[0] a[1];", R"(2:9: expected ";", but found "a")"},
        {"rx a[0];", "2:1: gate \"rx\" takes 1 parameter, not 0"},
        {"sdag a[0];", R"(2:1: "sdag" is not a standard gate, nor defined before this point; did you mean "sdg"?)"},
        {"gate Swap p, q { } SWAP a[0], a[1];", R"(2:20: "SWAP" differs in letter case from this file's own gate)"},
        {"qreg A[3];", "2:6: register \"A\" is declared twice"},
        {"rx(0,5) a[0];", "2:1: gate \"rx\" takes 1 parameter, not 2"},
        {"h a[0]\nh a[1];", "2:7: expected \";\" at the end of the line"},
        {"u(0, 1/0, 0) a[0];", "2:6: parameter 2 of gate \"u\" is not a finite number"},
        {"rx(1/exp(1000)) a[0];", "2:4: parameter 1 of gate \"rx\" is not a finite number"},
        {"rx(1e999) a[0];", "2:4: the number 1e999 is out of range"},
        {"rx(nan) a[0];", "2:4: \"nan\" is not a parameter, a function or pi"},
        {"rx(2×pi) a[0];", "2:5: the character \"×\" (U+00D7)"},
        {"gate g(x) q {\nrx(sqrt(x)) q; }\ng(-1) a[0];",
         R"(4:1: parameter 1 of gate "rx" is not a finite number (line 3, in the definition of "g"))"},
        {"gate g q { g q; }", "2:12: gate \"g\" is defined in terms of itself"},
        {"gate g q { f q; } gate f q { g q; }", "2:12: \"f\" is not a standard gate, nor defined before"},
        {"gate g q { } gate g q { }", "2:19: gate \"g\" is defined twice"},
        {"gate g q { h a; }", "2:14: \"a\" is not a qubit of this definition"},
        {"gate g q { h q;", "2:16: expected a gate, but found the end of the file"},
        {"/* note", "2:1: this comment is not closed"},
        {"#pragma noise bit_flip(0.1) a[0]", R"(2:1: "#pragma" and "#include" are not OpenQASM 2)"},
    };
    for (const auto& [text, message] : cases) expect_error(three_pairs + text, message);
    expect_error("OPENQASM 3.0;", "1:10: this is OpenQASM 3.0");
    expect_error("qreg a[2]; qreg b[3];", R"(1:19: registers "a" and "b" must be of one size, not 2 and 3)");
    expect_error("qreg a[4000000000];", "1:8: a quantum register must have 1 to 1,024 qubits");
    expect_error("qreg a[2];", "1:11: the file has no \"qreg b[n];\"");
    expect_error("", "1:1: the file has no \"qreg a[n];\"");
}

TEST(Qasm, RefusesWhatWouldExpandWithoutBound) {
    const auto tower = [](const std::string& bottom, int storeys, int calls) {
        std::string text = three_pairs + "gate g0 q { " + bottom + " }";
        for (int k = 1; k <= storeys; ++k) {
            text += " gate g" + std::to_string(k) + " q {";
            for (int call = 0; call < calls; ++call) text += " g" + std::to_string(k - 1) + " q;";
            text += " }";
        }
        return text + "\ng" + std::to_string(storeys) + " a[0];";
    };
    expect_error(tower("x q;", 64, 2), "3:1: the circuit expands to more than 100,000 operations");
    expect_error(tower("", 64, 2), "3:1: the circuit takes more than");
    EXPECT_NE(error_of(tower("x q;", 5000, 1)).find("nested more than 100 deep"), std::string::npos);
    for (const char symbol : {'(', '-'}) {
        expect_error(three_pairs + "rx(" + std::string(100'000, symbol), "2:204: the expression is nested more than");
    }
}

TEST(Qasm, ADamagedFileIsReadOrRefusedWithItsPlace) {
    const std::string whole = three_pairs + R"(gate g(x) p, q { cu1(-x / 2^sin(pi)) p, q; barrier p; } // a comment
        g(1.5e0) a[0], a[1]; g(.5) b[0], b[1]; h a; measure a[1] -> c[0]; measure b[1] -> c[1];)";
    Random random(1);
    int refused = 0;
    for (int trial = 0; trial < 1000; ++trial) {
        std::string text = whole;
        const char byte = random.chance(0.2) ? static_cast<char>(random.below(256)) : whole[random.below(whole.size())];
        text.replace(random.below(text.size()), random.below(4), 1, byte);
        const std::string error = error_of(text);
        if (error == "no error") continue;
        ++refused;
        ASSERT_TRUE(error.starts_with("c.qasm:") && error == printable(error)) << error;
    }
    EXPECT_GT(refused, 700);
}

}  // namespace
}  // namespace herald::test
