#include "herald/gpu_qsm/circuit/pauli.h"

#include <array>
#include <tuple>

#include "herald/gpu_qsm/circuit/gates.h"

namespace herald::qsm {
namespace {

constexpr Complex i_unit{0, 1};

/// Where the coefficient of `string` lies in a matrix that is transformed in place: each digit gives one bit of the
/// row and one of the column.
Complex& entry_of(Matrix& matrix, PauliString string) {
    std::size_t row = 0;
    std::size_t column = 0;
    for (unsigned bit = 0; string != 0; ++bit, string >>= 2U) {
        row |= std::size_t{string >> 1U & 1U} << bit;
        column |= std::size_t{string & 1U} << bit;
    }
    return matrix(row, column);
}

/// For one qubit after another, replaces each 2 x 2 block over that qubit by `change` of its entries.
template <class Change>
void change_blocks(Matrix& matrix, Change change) {
    const std::size_t n = matrix.dimension();
    for (std::size_t bit = 1; bit < n; bit *= 2) {
        for (std::size_t row = 0; row < n; ++row) {
            for (std::size_t column = 0; column < n; ++column) {
                if (((row | column) & bit) != 0) continue;
                auto block = std::tie(matrix(row, column), matrix(row, column | bit), matrix(row | bit, column),
                                      matrix(row | bit, column | bit));
                block = std::apply(change, block);
            }
        }
    }
}

}  // namespace

std::vector<unsigned> digit_bits(std::span<const unsigned> positions) {
    std::vector<unsigned> bits;
    for (const unsigned position : positions) bits.insert(bits.end(), {2 * position, 2 * position + 1});
    return bits;
}

Matrix pauli_matrix(PauliString string, std::size_t qubits) {
    static const std::array single{Matrix::identity(2), standard_gate("x").matrix({}), standard_gate("y").matrix({}),
                                   standard_gate("z").matrix({})};
    Matrix result = Matrix::identity(1);
    for (unsigned position = 0; position < qubits; ++position)
        result = kron(single[pauli_at(string, position)], result);
    return result;
}

std::vector<double> pauli_coefficients(const Matrix& hermitian) {
    Matrix work = hermitian;
    change_blocks(work, [](Complex a, Complex b, Complex c, Complex d) {
        return std::tuple(a + d, b + c, i_unit * (b - c), a - d);
    });
    std::vector<double> coefficients(work.entries().size());
    for (PauliString string = 0; string < coefficients.size(); ++string) {
        coefficients[string] = entry_of(work, string).real();
    }
    return coefficients;
}

Matrix from_pauli_coefficients(std::span<const double> coefficients) {
    Matrix work(std::size_t{1} << (std::countr_zero(coefficients.size()) / 2));
    for (PauliString string = 0; string < coefficients.size(); ++string) entry_of(work, string) = coefficients[string];
    change_blocks(work, [](Complex one, Complex x, Complex y, Complex z) {
        return std::tuple((one + z) / 2.0, (x - i_unit * y) / 2.0, (x + i_unit * y) / 2.0, (one - z) / 2.0);
    });
    return work;
}

}  // namespace herald::qsm
