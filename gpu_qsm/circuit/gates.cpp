#include "herald/gpu_qsm/circuit/gates.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include <fmt/core.h>

#include "herald/gpu_qsm/circuit/types.h"

namespace herald::qsm {
namespace {

constexpr Complex imaginary{0, 1};
constexpr double root_half = std::numbers::sqrt2 / 2;

Complex phase_factor(double angle) { return std::polar(1.0, angle); }

Matrix scaled(Complex factor, Matrix matrix) {
    for (Complex& entry : matrix.entries()) entry *= factor;
    return matrix;
}

Matrix phase_gate(Complex factor) { return {{1, 0}, {0, factor}}; }

Matrix euler(double theta, double phi, double lambda) {
    const double cosine = std::cos(theta / 2);
    const double sine = std::sin(theta / 2);
    return {{cosine, -sine * phase_factor(lambda)},
            {sine * phase_factor(phi), cosine * phase_factor(phi) * phase_factor(lambda)}};
}

/// exp(-i `angle` `pauli` / 2).
Matrix rotation(const Matrix& pauli, double angle) {
    Matrix result = scaled(-imaginary * std::sin(angle / 2), pauli);
    for (std::size_t i = 0; i < result.dimension(); ++i) result(i, i) += std::cos(angle / 2);
    return result;
}

Matrix gate_id(Angles /*angles*/) { return Matrix::identity(2); }
Matrix gate_x(Angles /*angles*/) { return {{0, 1}, {1, 0}}; }
Matrix gate_y(Angles /*angles*/) { return {{0, -imaginary}, {imaginary, 0}}; }
Matrix gate_z(Angles /*angles*/) { return phase_gate(-1); }
Matrix gate_h(Angles /*angles*/) { return scaled(root_half, {{1, 1}, {1, -1}}); }
Matrix gate_s(Angles /*angles*/) { return phase_gate(imaginary); }
Matrix gate_t(Angles /*angles*/) { return phase_gate({root_half, root_half}); }
Matrix gate_sx(Angles /*angles*/) { return scaled({0.5, 0.5}, {{1, -imaginary}, {-imaginary, 1}}); }
Matrix gate_p(Angles angles) { return phase_gate(phase_factor(angles[0])); }
Matrix gate_u2(Angles angles) { return euler(std::numbers::pi / 2, angles[0], angles[1]); }
Matrix gate_u(Angles angles) { return euler(angles[0], angles[1], angles[2]); }
Matrix gate_phased_u(Angles angles) { return scaled(phase_factor(angles[3]), gate_u(angles)); }
Matrix gate_swap(Angles /*angles*/) { return {{1, 0, 0, 0}, {0, 0, 1, 0}, {0, 1, 0, 0}, {0, 0, 0, 1}}; }

template <auto gate>
Matrix inverse(Angles angles) {
    return adjoint(gate(angles));
}

template <auto gate>
Matrix doubled(Angles angles) {
    return kron(gate(angles), gate(angles));
}

template <auto axis>
Matrix around(Angles angles) {
    return rotation(axis({}), angles[0]);
}

template <auto gate>
Matrix controlled(Angles angles) {
    const Matrix target = gate(angles);
    return {{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, target(0, 0), target(0, 1)}, {0, 0, target(1, 0), target(1, 1)}};
}

}  // namespace

std::span<const StandardGate> standard_gates() {
    // Name, qubits, parameters, matrix and aliases.
    static const std::vector<StandardGate> table{
        {"id", 1, 0, gate_id},
        {"u0", 1, 1, gate_id},
        {"x", 1, 0, gate_x},
        {"y", 1, 0, gate_y},
        {"z", 1, 0, gate_z},
        {"h", 1, 0, gate_h},
        {"s", 1, 0, gate_s},
        {"sdg", 1, 0, inverse<gate_s>},
        {"t", 1, 0, gate_t},
        {"tdg", 1, 0, inverse<gate_t>},
        {"sx", 1, 0, gate_sx},
        {"sxdg", 1, 0, inverse<gate_sx>},
        {"rx", 1, 1, around<gate_x>},
        {"ry", 1, 1, around<gate_y>},
        {"rz", 1, 1, around<gate_z>},
        {"p", 1, 1, gate_p, {"u1"}},
        {"u2", 1, 2, gate_u2},
        {"u", 1, 3, gate_u, {"u3", "U"}},
        {"cx", 2, 0, controlled<gate_x>, {"CX"}},
        {"cy", 2, 0, controlled<gate_y>},
        {"cz", 2, 0, controlled<gate_z>},
        {"ch", 2, 0, controlled<gate_h>},
        {"csx", 2, 0, controlled<gate_sx>},
        {"crx", 2, 1, controlled<around<gate_x>>},
        {"cry", 2, 1, controlled<around<gate_y>>},
        {"crz", 2, 1, controlled<around<gate_z>>},
        {"cp", 2, 1, controlled<gate_p>, {"cu1"}},
        {"cu3", 2, 3, controlled<gate_u>},
        {"cu", 2, 4, controlled<gate_phased_u>},
        {"swap", 2, 0, gate_swap},
        {"rxx", 2, 1, around<doubled<gate_x>>},
        {"rzz", 2, 1, around<doubled<gate_z>>},
    };
    return table;
}

const StandardGate& standard_gate(std::string_view name) {
    for (const StandardGate& gate : standard_gates()) {
        if (gate.name == name || std::ranges::count(gate.aliases, name) > 0) return gate;
    }
    throw Error(fmt::format("there is no standard gate \"{}\"", name));
}

}  // namespace herald::qsm
