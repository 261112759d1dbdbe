#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>

#include "herald/gpu_qsm/cuda/fused_kernel.h"

namespace herald::qsm::gpu {

inline constexpr std::size_t mebibyte = std::size_t{1} << 20U;

/// How the back end does its work. Nothing here changes a result by more than rounding.
struct Settings {
    /// Programs whose vectors have at most this many entries run in shared memory. It can only be lowered.
    std::uint32_t fused_size = 1U << FusedKernel::max_bits;
    /// A matrix goes to cuBLAS if its rows have at least this many terms, and it is at least a quarter full.
    std::uint32_t gemm_width = 32;
    /// A batch that needs more working memory is run in parts, of at least one task.
    std::size_t scratch_bytes = 256 * mebibyte;
    /// A device forgets its programs after a window that leaves it with more than this.
    std::size_t program_bytes = 64 * mebibyte;
    /// Slabs double in size up to this, or to one state.
    std::size_t slab_bytes = 32 * mebibyte;
    /// How much more a device may hold than the emptiest before new states go there. States that are made together
    /// are often joined, so it pays to keep them together.
    std::size_t imbalance_bytes = 4 * mebibyte;
    /// How long to wait for a window in which states move between devices.
    std::chrono::milliseconds transfer_timeout = std::chrono::minutes(4);
};

}  // namespace herald::qsm::gpu
