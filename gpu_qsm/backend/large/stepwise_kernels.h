#pragma once

#include <cstddef>
#include <cstdint>

#include "herald/gpu_qsm/backend/large/resolved_task.h"

namespace herald::qsm::large {

/// Returns how many numbers of scratch memory `run_stepwise` needs.
std::size_t stepwise_scratch_size(const Evolve& evolve);

/// Runs a task by sweeping its state once for each step, with every sum in the program's own order. Returns the
/// outcome, or 0 if nothing collapses. `scratch` holds `stepwise_scratch_size` numbers, aligned for any vector.
std::uint32_t run_stepwise(const ResolvedTask& task, double* scratch);

}  // namespace herald::qsm::large
