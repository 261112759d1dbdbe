#include <string>
#include <vector>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "herald/gpu_qsm/backend/cuda_module.h"
#include "herald/gpu_qsm/circuit/types.h"
#include "herald/gpu_qsm/cuda/cuda_backend.h"
#include "herald/gpu_qsm/cuda/launch.h"
#include "herald/gpu_qsm/cuda/status.h"

namespace herald::qsm::gpu {
namespace {

int count_devices() {
    int count = 0;
    const cudaError_t status = cudaGetDeviceCount(&count);
    if (status == cudaErrorInsufficientDriver || status == cudaErrorStubLibrary) {
        throw Error(fmt::format("there is no NVIDIA driver, or it is too old for CUDA {} ({})", CUDART_VERSION / 1000,
                                cudaGetErrorName(status)));
    }
    if (status == cudaErrorNoDevice || (status == cudaSuccess && count == 0)) throw Error("no GPU is visible");
    check(status, "cudaGetDeviceCount");
    return count;
}

/// Returns the GPU's name. Throws `Error` if it is reserved, say, or if this build has no code for it.
std::string try_device(int device) {
    cudaDeviceProp properties{};
    check(cudaGetDeviceProperties(&properties, device), "cudaGetDeviceProperties");
    check(cudaSetDevice(device), "cudaSetDevice");
    check(find_kernels(), fmt::format("loading kernels for sm_{}{}", properties.major, properties.minor));
    return properties.name;
}

ChosenBackend open_node() {
    std::vector<int> usable;
    std::vector<std::string> used;
    std::vector<std::string> left_out;
    const int count = count_devices();
    for (int device = 0; device < count; ++device) {
        try {
            if (!usable.empty() && !Communicators::available()) throw Error("this build has no NCCL");
            used.push_back(fmt::format("GPU {} ({})", device, try_device(device)));
            usable.push_back(device);
        } catch (const Error& error) {
            left_out.push_back(fmt::format("GPU {} ({})", device, error.what()));
        }
    }
    if (usable.empty()) throw Error(fmt::format("no GPU is usable: {}", fmt::join(left_out, ", ")));
    std::string reason = fmt::format("using {}", fmt::join(used, ", "));
    if (!left_out.empty()) reason += fmt::format("; left out: {}", fmt::join(left_out, ", "));
    return {"cuda", reason, [gpus = std::make_shared<DeviceSet>(usable)] { return make_cuda_backend(gpus, {}); }};
}

}  // namespace
}  // namespace herald::qsm::gpu

void HERALD_CUDA_ENTRY(herald::qsm::ChosenBackend& chosen) { chosen = herald::qsm::gpu::open_node(); }
