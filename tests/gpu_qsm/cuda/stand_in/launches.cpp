// Takes the place of launch.cu: runs the same kernels on the host, when their stream is synchronised.

#include <thrust/system/cpp/execution_policy.h>

#include "herald/gpu_qsm/cuda/for_each_entry.h"
#include "herald/gpu_qsm/cuda/launch.h"
#include "herald/tests/gpu_qsm/cuda/stand_in/machine.h"

namespace herald::qsm::gpu {
namespace {

using test::Machine;

/// A permutation of the numbers below 2^bits. Threads run in such orders, so that a race gives a wrong result.
std::uint32_t scrambled(std::uint32_t index, unsigned bits, std::uint32_t salt) {
    return low_part(index * 0x9e3779b1U + salt, bits);
}

struct HostBlockOfThreads {
    std::uint32_t index;
    DevicePtr<double> shared;
    mutable std::uint32_t phases = 0;

    template <class Work>
    void phase(const Work& work) const {
        const std::uint32_t salt = 101 * ++phases;
        for (std::uint32_t k = 0; k < FusedKernel::block_threads; ++k)
            work(scrambled(k, FusedKernel::block_bits, salt));
    }
};

cudaError_t launch_call(const char* name, std::int64_t threads, cudaStream_t stream, std::function<void()> run) {
    Machine& machine = Machine::get();
    const auto queue = [&] {
        Machine::require(threads > 0, "an empty launch");
        machine.widest_launch = std::max(machine.widest_launch, threads);
        machine.enqueue(stream, std::move(run));
    };
    return machine.call(name, queue) ? cudaSuccess : cudaErrorUnknown;
}

}  // namespace

void* resolve_device_address(const void* address, std::size_t bytes) {
    Machine& machine = Machine::get();
    Machine::require(machine.running() >= 0, "the host touches device memory");
    return machine.resolve(machine.running(), address, bytes);
}

cudaError_t launch_entries(const EntryKernel& kernel, Grid grid, cudaStream_t stream) {
    return launch_call("launch_entries", grid.threads(), stream, [=] {
        const auto run = [&](const auto& body) {
            const auto shuffled = [&](std::uint64_t t, std::uint32_t j) {
                body(grid.tasks - 1 - t, scrambled(j, grid.bits, 1));
            };
            for_each_entry(thrust::cpp::par, shuffled, grid);
        };
        std::visit(run, kernel);
    });
}

cudaError_t launch_fused(const FusedKernel& kernel, cudaStream_t stream) {
    return launch_call("launch_fused", std::int64_t{kernel.blocks()} * FusedKernel::block_threads, stream, [=] {
        Machine& machine = Machine::get();
        Machine::require(kernel.shared_bytes() <= std::size_t{48} * 1024, "too much shared memory");
        for (std::uint32_t index = kernel.blocks(); index-- > 0;) {
            const auto release = [&](void* address) { machine.release(address); };
            const std::unique_ptr<void, decltype(release)> shared(
                machine.allocate(machine.running(), kernel.shared_bytes()), release);
            kernel(HostBlockOfThreads{index, DevicePtr(static_cast<double*>(shared.get()))});
        }
    });
}

cudaError_t find_kernels() {
    Machine& machine = Machine::get();
    bool found = false;
    if (!machine.call("loading kernels", [&] { found = machine.selected() != machine.device_without_kernels; })) {
        return cudaErrorUnknown;
    }
    return found ? cudaSuccess : cudaErrorNoKernelImageForDevice;
}

}  // namespace herald::qsm::gpu
