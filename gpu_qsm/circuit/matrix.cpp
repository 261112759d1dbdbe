#include "herald/gpu_qsm/circuit/matrix.h"

#include <algorithm>

#include <fmt/core.h>

#include "herald/gpu_qsm/circuit/types.h"

namespace herald::qsm {

Matrix::Matrix(std::initializer_list<std::initializer_list<Complex>> rows) : dimension_(rows.size()) {
    for (const auto& row : rows) {
        if (row.size() != dimension_) {
            throw Error(
                fmt::format("a matrix must be square, but one of its {} rows has length {}", dimension_, row.size()));
        }
        entries_.insert(entries_.end(), row);
    }
}

Matrix Matrix::identity(std::size_t dimension) {
    Matrix result(dimension);
    for (std::size_t i = 0; i < dimension; ++i) result(i, i) = 1;
    return result;
}

Matrix operator*(const Matrix& a, const Matrix& b) {
    const std::size_t n = a.dimension();
    Matrix result(n);
    for (std::size_t row = 0; row < n; ++row) {
        for (std::size_t k = 0; k < n; ++k) {
            if (a(row, k) == 0.0) continue;
            for (std::size_t column = 0; column < n; ++column) result(row, column) += a(row, k) * b(k, column);
        }
    }
    return result;
}

void add_scaled(Matrix& sum, const Matrix& term, Complex factor) {
    for (std::size_t k = 0; k < sum.entries().size(); ++k) sum.entries()[k] += factor * term.entries()[k];
}

Matrix kron(const Matrix& a, const Matrix& b) {
    const std::size_t n = b.dimension();
    Matrix result(a.dimension() * n);
    for (std::size_t row = 0; row < result.dimension(); ++row) {
        for (std::size_t column = 0; column < result.dimension(); ++column) {
            result(row, column) = a(row / n, column / n) * b(row % n, column % n);
        }
    }
    return result;
}

Matrix conjugate(Matrix matrix) {
    for (Complex& entry : matrix.entries()) entry = std::conj(entry);
    return matrix;
}

Matrix adjoint(const Matrix& matrix) {
    Matrix result(matrix.dimension());
    for (std::size_t i = 0; i < matrix.dimension(); ++i) {
        for (std::size_t j = 0; j < matrix.dimension(); ++j) result(i, j) = std::conj(matrix(j, i));
    }
    return result;
}

bool nearly_equal(const Matrix& a, const Matrix& b) {
    return std::ranges::equal(a.entries(), b.entries(),
                              [](Complex x, Complex y) { return std::abs(x - y) <= input_tolerance; });
}

}  // namespace herald::qsm
