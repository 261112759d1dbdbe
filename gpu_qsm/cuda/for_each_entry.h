#pragma once

#include <cstdint>

#include <thrust/for_each.h>
#include <thrust/iterator/counting_iterator.h>

#include "herald/gpu_qsm/cuda/entry_kernels.h"

namespace herald::qsm::gpu {

/// Adapts a kernel to Thrust, by splitting a thread's number into a task and an entry.
template <class Kernel>
struct ByThread {
    Kernel kernel;
    unsigned bits;

    HERALD_HOST_DEVICE void operator()(std::int64_t thread) const {
        kernel(static_cast<std::uint64_t>(thread) >> bits, low_part(static_cast<std::uint64_t>(thread), bits));
    }
};

/// Runs a kernel on one of Thrust's systems. This needs no temporary storage, so Thrust allocates nothing.
template <class Policy, class Kernel>
void for_each_entry(const Policy& policy, const Kernel& kernel, Grid grid) {
    thrust::for_each_n(policy, thrust::counting_iterator<std::int64_t>(0), grid.threads(),
                       ByThread<Kernel>{kernel, grid.bits});
}

}  // namespace herald::qsm::gpu
