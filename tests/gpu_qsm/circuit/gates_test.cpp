#include "herald/gpu_qsm/circuit/gates.h"

#include <algorithm>
#include <cmath>
#include <fstream>
#include <map>
#include <numbers>
#include <set>
#include <string>

#include <gmock/gmock.h>

#include "herald/gpu_qsm/circuit/circuit.h"
#include "herald/gpu_qsm/circuit/encoding.h"

namespace herald::qsm {
namespace {

/// As many angles as the gate takes, with no symmetry between them.
std::vector<double> generic_angles(const StandardGate& gate) {
    std::vector<double> angles{0.7, -1.9, 2.3, 0.4};
    angles.resize(gate.parameters);
    return angles;
}

Matrix matrix_named(std::string_view name, const std::vector<double>& angles = {}) {
    return standard_gate(name).matrix(angles);
}

Matrix linear_combination(Complex a, const Matrix& first, Complex b = 0, const Matrix& second = Matrix()) {
    Matrix sum(first.dimension());
    add_scaled(sum, first, a);
    if (b != 0.0) add_scaled(sum, second, b);
    return sum;
}

/// What each gate must be with its `generic_angles`, from X, Z and textbook identities, global phase included.
std::map<std::string_view, Matrix> textbook_matrices() {
    constexpr Complex i{0, 1};
    constexpr double pi = std::numbers::pi;
    const Matrix one{{1, 0}, {0, 1}};
    const Matrix x{{0, 1}, {1, 0}};
    const Matrix z{{1, 0}, {0, -1}};
    const Matrix y = linear_combination(i, x * z);
    const Matrix h = linear_combination(std::sqrt(0.5), x, std::sqrt(0.5), z);
    const auto p = [&](double angle) { return Matrix{{1, 0}, {0, std::exp(i * angle)}}; };
    const auto r = [&](const Matrix& axis, double angle) {
        return linear_combination(std::cos(angle / 2), Matrix::identity(axis.dimension()), -i * std::sin(angle / 2),
                                  axis);
    };
    const auto u = [&](double theta, double phi, double lambda) { return p(phi) * r(y, theta) * p(lambda); };
    const auto c = [&](const Matrix& target) {
        return linear_combination(1, kron({{1, 0}, {0, 0}}, one), 1, kron({{0, 0}, {0, 1}}, target));
    };
    const Matrix sx = h * p(pi / 2) * h;
    return {{"id", one},
            {"u0", one},
            {"x", x},
            {"y", y},
            {"z", z},
            {"h", h},
            {"s", p(pi / 2)},
            {"sdg", p(-pi / 2)},
            {"t", p(pi / 4)},
            {"tdg", p(-pi / 4)},
            {"sx", sx},
            {"sxdg", sx * x},
            {"rx", r(x, 0.7)},
            {"ry", r(y, 0.7)},
            {"rz", r(z, 0.7)},
            {"p", p(0.7)},
            {"u2", u(pi / 2, 0.7, -1.9)},
            {"u", u(0.7, -1.9, 2.3)},
            {"cx", c(x)},
            {"cy", c(y)},
            {"cz", c(z)},
            {"ch", c(h)},
            {"csx", c(sx)},
            {"crx", c(r(x, 0.7))},
            {"cry", c(r(y, 0.7))},
            {"crz", c(r(z, 0.7))},
            {"cp", c(p(0.7))},
            {"cu3", c(u(0.7, -1.9, 2.3))},
            {"cu", kron(p(0.4), one) * c(u(0.7, -1.9, 2.3))},
            {"swap", c(x) * kron(h, h) * c(x) * kron(h, h) * c(x)},
            {"rxx", r(kron(x, x), 0.7)},
            {"rzz", c(x) * kron(one, r(z, 0.7)) * c(x)}};
}

TEST(StandardGates, EachIsUnitaryAndAsTheTextbookHasIt) {
    const std::map<std::string_view, Matrix> expected = textbook_matrices();
    EXPECT_EQ(expected.size(), standard_gates().size());
    for (const StandardGate& gate : standard_gates()) {
        const Matrix matrix = gate.matrix(generic_angles(gate));
        EXPECT_TRUE(nearly_equal(matrix * adjoint(matrix), Matrix::identity(std::size_t{1} << gate.qubits)))
            << gate.name;
        EXPECT_TRUE(nearly_equal(matrix, expected.at(gate.name))) << gate.name;
    }
}

TEST(StandardGates, EachNameAndAliasFindsItsOwnRow) {
    std::set<std::string_view> seen;
    for (const StandardGate& gate : standard_gates()) {
        std::vector<std::string_view> names = gate.aliases;
        names.push_back(gate.name);
        for (const std::string_view name : names) {
            EXPECT_TRUE(seen.insert(name).second) << name;
            EXPECT_EQ(&standard_gate(name), &gate) << name;
        }
    }
}

TEST(StandardGates, TheManualListsExactlyTheTable) {
    std::vector<std::string> expected;
    for (const StandardGate& gate : standard_gates()) {
        std::string row = "| `" + std::string(gate.name) + "` |";
        for (const std::string_view alias : gate.aliases) row.append(" `").append(alias).append("`");
        expected.push_back(row + " | " + std::to_string(gate.qubits) + " | " + std::to_string(gate.parameters) + " |");
    }
    std::ifstream page(HERALD_SOURCE_DIR "/docs/circuits.md");
    std::vector<std::string> listed;
    bool in_section = false;
    for (std::string line; std::getline(page, line);) {
        if (line.starts_with('#')) in_section = line == "### Standard gates";
        // The last column is prose.
        if (in_section && line.starts_with("| `"))
            listed.push_back(line.substr(0, line.rfind('|', line.size() - 2) + 1));
    }
    EXPECT_EQ(listed, expected);
}

TEST(StandardGates, ACircuitKeepsEachGateButSendsOnlyItsMatrix) {
    for (const StandardGate& gate : standard_gates()) {
        SCOPED_TRACE(gate.name);
        const std::vector<unsigned> qubits = gate.qubits == 1 ? std::vector{1U} : std::vector{1U, 0U};
        const std::vector<double> angles = generic_angles(gate);
        const Circuit named = Circuit(2).gate(gate.name, qubits, angles);
        const Circuit general = Circuit(2).unitary(gate.matrix(angles), qubits);
        EXPECT_EQ(named, general);
        ByteWriter named_bytes;
        ByteWriter general_bytes;
        write_entry(named_bytes, named);
        write_entry(general_bytes, general);
        EXPECT_EQ(named_bytes.bytes(), general_bytes.bytes());
        if (gate.name == "id" || gate.name == "u0") continue;
        ASSERT_EQ(named.instructions().size(), 1U);
        EXPECT_EQ(named.instructions()[0].gate, &gate);
        EXPECT_EQ(named.instructions()[0].angles, angles);
        EXPECT_EQ(general.instructions()[0].gate, nullptr);
    }
}

TEST(StandardGates, AnIdentityDoesNotRenameTheGateBeforeIt) {
    const Circuit circuit = Circuit(1).h(0).gate("id", {0}).rx(0, 0);
    ASSERT_EQ(circuit.instructions().size(), 1U);
    EXPECT_EQ(circuit.instructions()[0].gate->name, "h");
    EXPECT_EQ(circuit.instructions()[0].unitaries[0].matrix, matrix_named("h"));
}

TEST(StandardGates, AMisusedGateIsRefusedByName) {
    Circuit circuit(2);
    const auto refuses = [](const char* text) { return testing::ThrowsMessage<Error>(testing::HasSubstr(text)); };
    EXPECT_THAT([&] { circuit.gate("iswap", {0, 1}); }, refuses("no standard gate \"iswap\""));
    EXPECT_THAT([&] { circuit.gate("cx", {0}); }, refuses("gate cx takes 2 qubit(s) and 0 angle(s), not 1 and 0"));
    EXPECT_THAT([&] { circuit.gate("u3", {0}, {1}); }, refuses("gate u3 takes 1 qubit(s) and 3 angle(s), not 1 and 1"));
    EXPECT_TRUE(circuit.instructions().empty());
}

}  // namespace
}  // namespace herald::qsm
