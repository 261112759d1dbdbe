#pragma once

#include <complex>
#include <cstddef>
#include <initializer_list>
#include <span>
#include <vector>

namespace herald::qsm {

using Complex = std::complex<double>;

/// A square complex matrix. Over several qubits, the first listed is the most significant bit of an index.
class Matrix {
  public:
    /// Makes a matrix of zeros.
    explicit Matrix(std::size_t dimension = 0) : dimension_(dimension), entries_(dimension * dimension) {}
    /// Makes a matrix from its rows. Throws `Error` unless it is square.
    Matrix(std::initializer_list<std::initializer_list<Complex>> rows);

    static Matrix identity(std::size_t dimension);

    [[nodiscard]] std::size_t dimension() const { return dimension_; }
    Complex& operator()(std::size_t row, std::size_t column) { return entries_[row * dimension_ + column]; }
    Complex operator()(std::size_t row, std::size_t column) const { return entries_[row * dimension_ + column]; }

    /// Returns all entries, row by row.
    [[nodiscard]] std::span<Complex> entries() { return entries_; }
    [[nodiscard]] std::span<const Complex> entries() const { return entries_; }

    friend bool operator==(const Matrix&, const Matrix&) = default;

  private:
    std::size_t dimension_;
    std::vector<Complex> entries_;
};

/// Multiplies two matrices, which must have the same dimension.
Matrix operator*(const Matrix& a, const Matrix& b);
/// Adds `factor` times `term`, which has the same size, to `sum`.
void add_scaled(Matrix& sum, const Matrix& term, Complex factor);
/// Returns the tensor product, in which `a` has the more significant bits of an index.
Matrix kron(const Matrix& a, const Matrix& b);
/// Returns the complex conjugate, without transposing.
Matrix conjugate(Matrix matrix);
/// Returns the conjugate transpose.
Matrix adjoint(const Matrix& matrix);

/// Whether all entries of two matrices agree to within `input_tolerance`. False if either holds a NaN.
bool nearly_equal(const Matrix& a, const Matrix& b);

/// How far a given matrix, norm or sum of probabilities may be from what it has to be.
inline constexpr double input_tolerance = 1e-10;

}  // namespace herald::qsm
