#pragma once

#include "herald/gpu_qsm/circuit/circuit.h"
#include "herald/gpu_qsm/compile/sparse_gate.h"

namespace herald::qsm {

/// The Pauli transfer matrix of a gate or channel, which takes a state's Pauli coefficients to those after it.
Rows transfer_matrix(const Instruction& instruction);

/// Returns the transpose of a square sparse matrix.
Rows transposed(const Rows& square);

}  // namespace herald::qsm
