#include "herald/models/purification/qasm/elementary_gates.h"

#include <array>
#include <cmath>
#include <numbers>
#include <stdexcept>
#include <string>

namespace herald::purify::qasm {
namespace {

using qsm::Complex;
using qsm::Matrix;

constexpr Complex imaginary{0, 1};
constexpr double root_half = std::numbers::sqrt2 / 2;

Complex turn(double angle) { return std::polar(1.0, angle); }

Matrix scaled(Complex factor, Matrix matrix) {
    for (Complex& entry : matrix.entries()) entry *= factor;
    return matrix;
}

Matrix phase(Complex factor) { return {{1, 0}, {0, factor}}; }

Matrix euler(double theta, double phi, double lambda) {
    const double cosine = std::cos(theta / 2);
    const double sine = std::sin(theta / 2);
    return {{cosine, -sine * turn(lambda)}, {sine * turn(phi), cosine * turn(phi) * turn(lambda)}};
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
Matrix gate_z(Angles /*angles*/) { return phase(-1); }
Matrix gate_h(Angles /*angles*/) { return scaled(root_half, {{1, 1}, {1, -1}}); }
Matrix gate_s(Angles /*angles*/) { return phase(imaginary); }
Matrix gate_t(Angles /*angles*/) { return phase({root_half, root_half}); }
Matrix gate_sx(Angles /*angles*/) { return scaled({0.5, 0.5}, {{1, -imaginary}, {-imaginary, 1}}); }
Matrix gate_p(Angles angles) { return phase(turn(angles[0])); }
Matrix gate_u2(Angles angles) { return euler(std::numbers::pi / 2, angles[0], angles[1]); }
Matrix gate_u(Angles angles) { return euler(angles[0], angles[1], angles[2]); }
Matrix gate_phased_u(Angles angles) { return scaled(turn(angles[3]), gate_u(angles)); }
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

constexpr auto elementary_table = std::to_array<ElementaryGate>({
    {"id", 0, 1, gate_id},
    {"u0", 1, 1, gate_id},
    {"x", 0, 1, gate_x},
    {"y", 0, 1, gate_y},
    {"z", 0, 1, gate_z},
    {"h", 0, 1, gate_h},
    {"s", 0, 1, gate_s},
    {"sdg", 0, 1, inverse<gate_s>},
    {"t", 0, 1, gate_t},
    {"tdg", 0, 1, inverse<gate_t>},
    {"sx", 0, 1, gate_sx},
    {"sxdg", 0, 1, inverse<gate_sx>},
    {"rx", 1, 1, around<gate_x>},
    {"ry", 1, 1, around<gate_y>},
    {"rz", 1, 1, around<gate_z>},
    {"p", 1, 1, gate_p},
    {"u1", 1, 1, gate_p},
    {"u2", 2, 1, gate_u2},
    {"u3", 3, 1, gate_u},
    {"u", 3, 1, gate_u},
    {"U", 3, 1, gate_u},
    {"cx", 0, 2, controlled<gate_x>},
    {"CX", 0, 2, controlled<gate_x>},
    {"cy", 0, 2, controlled<gate_y>},
    {"cz", 0, 2, controlled<gate_z>},
    {"ch", 0, 2, controlled<gate_h>},
    {"csx", 0, 2, controlled<gate_sx>},
    {"crx", 1, 2, controlled<around<gate_x>>},
    {"cry", 1, 2, controlled<around<gate_y>>},
    {"crz", 1, 2, controlled<around<gate_z>>},
    {"cp", 1, 2, controlled<gate_p>},
    {"cu1", 1, 2, controlled<gate_p>},
    {"cu3", 3, 2, controlled<gate_u>},
    {"cu", 4, 2, controlled<gate_phased_u>},
    {"swap", 0, 2, gate_swap},
    {"rxx", 1, 2, around<doubled<gate_x>>},
    {"rzz", 1, 2, around<doubled<gate_z>>},
});

}  // namespace

std::span<const ElementaryGate> elementary_gates() { return elementary_table; }

Matrix elementary_matrix(std::string_view name, Angles angles) {
    for (const ElementaryGate& gate : elementary_table) {
        if (gate.name == name && gate.parameters == angles.size()) return gate.matrix(angles);
    }
    throw std::logic_error("no elementary gate " + std::string(name) + " takes these angles");
}

}  // namespace herald::purify::qasm
