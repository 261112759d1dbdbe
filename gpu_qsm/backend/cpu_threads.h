#pragma once

#include <memory>

#include "herald/gpu_qsm/backend/backend.h"

namespace herald::qsm {

/// A CPU back end that works inside each large state on up to `threads` threads, the caller's among them. Its results
/// are those of `make_cpu_backend`, bit for bit. Small states stay on the caller's thread.
std::unique_ptr<Backend> make_threaded_cpu_backend(unsigned threads);

}  // namespace herald::qsm
