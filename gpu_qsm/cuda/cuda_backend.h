#pragma once

#include <memory>

#include "herald/gpu_qsm/backend/backend.h"
#include "herald/gpu_qsm/cuda/device_set.h"
#include "herald/gpu_qsm/cuda/settings.h"

namespace herald::qsm::gpu {

/// After it has thrown an `Error`, the back end refuses all work. Others on the gpus go on if their GPUs can.
std::unique_ptr<Backend> make_cuda_backend(std::shared_ptr<DeviceSet> gpus, const Settings& settings);

}  // namespace herald::qsm::gpu
