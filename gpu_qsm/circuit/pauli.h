#pragma once

#include <bit>
#include <cstdint>
#include <span>
#include <vector>

#include "herald/gpu_qsm/circuit/matrix.h"

namespace herald::qsm {

/// A product of Pauli matrices. Base-4 digit p belongs to the qubit that is bit p of a matrix's index.
/// Up to a phase, the product of two strings is their exclusive or.
using PauliString = std::uint32_t;

inline constexpr PauliString pauli_x = 1;
inline constexpr PauliString pauli_y = 2;
inline constexpr PauliString pauli_z = 3;

/// Returns the number of Pauli strings on this many qubits.
constexpr std::size_t pauli_strings(std::size_t qubits) { return std::size_t{1} << (2 * qubits); }
/// Returns the digit of one qubit: 0 to 3 for I, X, Y and Z.
constexpr PauliString pauli_at(PauliString string, unsigned position) { return string >> (2 * position) & 3U; }

/// Whether two strings commute. If they do not, they anticommute.
constexpr bool commute(PauliString a, PauliString b) {
    return std::popcount(((a & b >> 1U) ^ (a >> 1U & b)) & 0x55555555U) % 2 == 0;
}

/// Returns the numbers of the two bits that each of these positions has in a string, low bit first.
std::vector<unsigned> digit_bits(std::span<const unsigned> positions);

/// Returns the matrix of a string on this many qubits.
Matrix pauli_matrix(PauliString string, std::size_t qubits);

/// Returns tr(P `hermitian`) for every string P, indexed by P.
std::vector<double> pauli_coefficients(const Matrix& hermitian);

/// Rebuilds a matrix from the result of `pauli_coefficients`.
Matrix from_pauli_coefficients(std::span<const double> coefficients);

}  // namespace herald::qsm
