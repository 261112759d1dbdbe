#pragma once

#include <memory>

#include "herald/gpu_qsm/backend/backend.h"
#include "herald/gpu_qsm/cuda/device_set.h"
#include "herald/gpu_qsm/cuda/settings.h"

namespace herald::qsm::gpu {

/// Makes a back end that spreads its states over `gpus`. Once it has thrown an `Error`, it refuses all further work.
/// Other back ends on the same GPUs go on if the GPUs still work.
std::unique_ptr<Backend> make_cuda_backend(std::shared_ptr<DeviceSet> gpus, const Settings& settings);

}  // namespace herald::qsm::gpu
