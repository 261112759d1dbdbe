#include <thrust/system/cuda/execution_policy.h>
#include <thrust/system_error.h>

#include "herald/gpu_qsm/cuda/for_each_entry.h"
#include "herald/gpu_qsm/cuda/launch.h"

namespace herald::qsm::gpu {
namespace {

struct ThreadBlock {
    std::uint32_t index;
    DevicePtr<double> shared;

    template <class Work>
    __host__ __device__ void phase([[maybe_unused]] const Work& work) const {
#ifdef __CUDA_ARCH__
        work(threadIdx.x);
        __syncthreads();
#endif
    }
};

__global__ void __launch_bounds__(FusedKernel::block_threads) evolve_in_shared_memory(const FusedKernel kernel) {
    extern __shared__ double shared[];
    kernel(ThreadBlock{blockIdx.x, DevicePtr<double>(shared)});
}

/// A launch reports through the thread's last error, which may still hold one that an earlier call has returned.
void forget_last_error() { static_cast<void>(cudaGetLastError()); }

}  // namespace

cudaError_t launch_entries(const EntryKernel& kernel, Grid grid, cudaStream_t stream) {
    forget_last_error();
    try {
        std::visit([&](const auto& body) { for_each_entry(thrust::cuda::par_nosync.on(stream), body, grid); }, kernel);
    } catch (const thrust::system_error& error) {
        return static_cast<cudaError_t>(error.code().value());
    }
    return cudaGetLastError();
}

cudaError_t launch_fused(const FusedKernel& kernel, cudaStream_t stream) {
    forget_last_error();
    evolve_in_shared_memory<<<kernel.blocks(), FusedKernel::block_threads, kernel.shared_bytes(), stream>>>(kernel);
    return cudaGetLastError();
}

cudaError_t find_kernels() {
    cudaFuncAttributes attributes;
    return cudaFuncGetAttributes(&attributes, evolve_in_shared_memory);
}

}  // namespace herald::qsm::gpu
