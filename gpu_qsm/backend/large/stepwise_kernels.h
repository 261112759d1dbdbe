#pragma once

#include <cstddef>
#include <cstdint>

#include "herald/gpu_qsm/backend/large/resolved_task.h"

namespace herald::qsm::large {

std::size_t stepwise_scratch_size(const Evolve& evolve);

/// Sweeps the state once for each step, with every sum in the program's own order. Returns the outcome, or 0 if
/// nothing collapses. `scratch` conflict_mask `stepwise_scratch_size` numbers, aligned for any vector.
std::uint32_t run_stepwise(const ResolvedTask& task, double* scratch);

}  // namespace herald::qsm::large
