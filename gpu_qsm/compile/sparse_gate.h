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

/// Returns the nearest whole number if it is within 1e-14, and otherwise `value`. Exact zeros and signs so stay exact.
double snapped(double value);

/// Sorts a row's terms by column, adds up those of one column, and drops those whose `snapped` sum is 0.
void canonicalize(Row& row);

/// Returns the real matrix that acts on real parts followed by imaginary parts as `matrix` acts on complex numbers.
Rows real_form(const Matrix& matrix);

/// Converts rows to the back ends' layout, by padding each with zeros to the length of the longest.
LinearMap packed(const Rows& rows);

/// A square real matrix on some bits of a vector's index. Bit k of its own index is `bits[k]`.
struct SparseGate {
    Rows rows;
    std::vector<unsigned> bits;
};

/// Returns the step that always applies this gate.
LocalStep local_step(const SparseGate& gate);

/// Returns the same map as a matrix on `bits`, which must include the gate's own.
SparseGate widened(const SparseGate& gate, const std::vector<unsigned>& bits);

/// Collects the steps of a program, and multiplies neighbouring gates together where that makes less work.
class StepList {
  public:
    /// Starts a program on vectors with this many index bits. If `small`, gates become matrices on the whole vector.
    StepList(unsigned index_bits, bool small);

    /// Appends a gate, which may be fused with the one before it.
    void add(const SparseGate& gate);
    /// Appends a step that draws one of `gates` with the probabilities `weights`. The gates must have the same bits.
    void add_choice(std::span<const SparseGate> gates, std::span<const double> weights, Draw draw);

    /// Returns the steps, without any that are the identity. Nothing may be added afterwards.
    std::vector<Step> finish();

  private:
    void close_pending();

    bool small_;
    std::vector<unsigned> all_bits_;
    SparseGate pending_;
    std::vector<Step> steps_;
};

}  // namespace herald::qsm
