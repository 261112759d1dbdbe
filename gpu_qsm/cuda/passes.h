#pragma once

#include <cstddef>
#include <span>

#include "herald/gpu_qsm/cuda/program_cache.h"

// Runs an `Evolve` that is not fused: each step is a pass over all entries of all tasks, by the whole device.

namespace herald::qsm::gpu {

/// Tasks of one program, with scratch memory of `scratch_per_task` numbers for each.
struct PassBatch {
    const Program& program;
    const ResidentProgram& resident;
    std::span<const DeviceTask> on_host;
    DeviceTasks tasks;  ///< The same, on the device.
    DevicePtr<std::uint32_t> outcomes;
    DevicePtr<double> scratch;
};

/// How many numbers of scratch memory each task needs.
std::size_t scratch_per_task(const Program& program, const ResidentProgram& resident);

/// Queues all launches that take a batch from its inputs to its outputs and outcomes.
void queue_passes(const PassBatch& batch, Stream& stream);

}  // namespace herald::qsm::gpu
