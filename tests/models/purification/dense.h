#pragma once

#include <array>
#include <vector>

#include "herald/models/purification/protocol.h"

/// A plain oracle for protocols: dense matrices, one operation after the other.
namespace herald::test::dense {

using qsm::Matrix;

/// Multiplies `state` from the left by `gate` on `qubits`, of which qubit 0 is the most significant bit.
/// `state` holds `columns` columns, row by row.
void apply(const Matrix& gate, const std::vector<unsigned>& qubits, std::span<qsm::Complex> state, std::size_t columns);

/// Φ+ with I, X, Y or Z on one half.
Matrix bell_mixture(const std::array<double, 4>& weights);
Matrix werner_pair(double fidelity);
/// To Φ+ with that one of the four errors.
double fidelity_of(const Matrix& pair, unsigned error = 0);
/// After amplitude damping of each half with its own probability.
Matrix damped(Matrix pair, double gamma_a, double gamma_b);

struct Errors {
    double gate = 0;     ///< Each of the 15 Pauli errors follows a two-qubit gate with a fifteenth of this.
    double measure = 0;  ///< The chance of a wrong outcome.
};

struct Success {
    double probability = 0;
    Matrix pair;  ///< The first that is kept.
};

/// `inputs` are the density matrices of the stage's pairs.
Success run(const purify::Stage& stage, const std::vector<Matrix>& inputs, Errors errors = {});

/// The success of each stage, with `raw` for every raw pair.
std::vector<Success> run(const purify::Protocol& protocol, const Matrix& raw, Errors errors = {});

}  // namespace herald::test::dense
