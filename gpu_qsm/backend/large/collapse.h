#pragma once

#include <cstdint>

#include "herald/gpu_qsm/backend/large/resolved_task.h"

namespace herald::qsm::large {

/// Applies a collapse to the `size` numbers of `state`, writes what is left to the task's output, and returns the
/// outcome. The order of every sum depends only on the collapse, so the result is the same for any number of threads.
std::uint32_t collapse_state(const ResolvedTask& task, const Collapse& collapse, const double* state,
                             std::uint32_t size, unsigned threads);

}  // namespace herald::qsm::large
