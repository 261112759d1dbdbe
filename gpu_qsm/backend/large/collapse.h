#pragma once

#include <cstdint>

#include "herald/gpu_qsm/backend/large/resolved_task.h"

namespace herald::qsm::large {

/// Takes `state` through a collapse into the task's output, and returns the outcome. The order of every sum depends
/// on the collapse alone.
std::uint32_t collapse_state(const ResolvedTask& task, const Collapse& collapse, const double* state,
                             std::uint32_t size, unsigned threads);

}  // namespace herald::qsm::large
