#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "herald/gpu_qsm/backend/program.h"
#include "herald/gpu_qsm/circuit/matrix.h"

namespace herald::qsm {

/// One row of a sparse real matrix, by ascending column.
using Row = std::vector<Term>;
using Rows = std::vector<Row>;

/// Removes the rounding error from a number that should be whole, so that exact zeros and signs stay exact.
double snapped(double value);

/// Sorts terms, adds up those of one column, and drops those that come to nothing.
void canonicalize(Row& row);

/// A complex matrix as a real one on real parts followed by imaginary parts.
Rows real_form(const Matrix& matrix);

LinearMap packed(const Rows& rows);

/// A square real matrix on some bits of a vector's index. Bit k of its own index is `bits[k]`.
struct SparseGate {
    Rows rows;
    std::vector<unsigned> bits;
};

LocalStep local_step(const SparseGate& gate);

/// The same map, as a matrix on `bits`, which include the gate's own.
SparseGate widened(const SparseGate& gate, const std::vector<unsigned>& bits);

/// Collects the steps of a program, and multiplies neighbouring gates together where that makes less work.
class StepList {
  public:
    /// For vectors with this many index bits. If `small`, gates become matrices on the whole vector.
    StepList(unsigned index_bits, bool small);

    void add(const SparseGate& gate);
    /// One of `gates`, which have the same bits, with these probabilities.
    void add_choice(std::span<const SparseGate> gates, std::span<const double> weights, Draw draw);

    std::vector<Step> finish();

  private:
    void close_pending();

    bool small_;
    std::vector<unsigned> all_bits_;
    SparseGate pending_;
    std::vector<Step> steps_;
};

}  // namespace herald::qsm
