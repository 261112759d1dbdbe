#pragma once

#include <span>

#include "herald/gpu_qsm/trial/exact_circuit.h"
#include "herald/gpu_qsm/trial/workspace.h"

namespace herald::qsm {

/// CommutingRuns an exact trial on whole density matrices, one task at a time.
class DenseTrial {
  public:
    explicit DenseTrial(ExactCircuit circuit);

    /// Reads the inputs in one task's row, and fills in its outputs. `trial` must be the one that the circuit was made
    /// from. Any states in `workspace` are lost.
    void run(const Trial& trial, Workspace& workspace, std::span<double> row) const;

  private:
    std::vector<ExactCircuit::Contraction> contractions_;
    unsigned last_state_;
    std::vector<std::uint32_t> outputs_;
    Program weights_;  ///< Gives the entries of all maps, in their order.
};

}  // namespace herald::qsm
