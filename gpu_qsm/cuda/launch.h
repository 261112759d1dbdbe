#pragma once

#include <cuda_runtime_api.h>

#include "herald/gpu_qsm/cuda/entry_kernels.h"
#include "herald/gpu_qsm/cuda/fused_kernel.h"

// All that needs the CUDA compiler. Launches have at least one task, go to a stream of the current device, and return
// at once.

namespace herald::qsm::gpu {

/// Queues a kernel with one thread for each entry of `grid`.
[[nodiscard]] cudaError_t launch_entries(const EntryKernel& kernel, Grid grid, cudaStream_t stream);
/// Queues a fused kernel, with the blocks and the shared memory that it asks for.
[[nodiscard]] cudaError_t launch_fused(const FusedKernel& kernel, cudaStream_t stream);

/// Succeeds if this build has code for the current device.
[[nodiscard]] cudaError_t find_kernels();

}  // namespace herald::qsm::gpu
