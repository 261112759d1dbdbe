#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include <nvtx3/nvToolsExt.h>

#include "herald/gpu_qsm/backend/backend.h"
#include "herald/gpu_qsm/cuda/buffers.h"
#include "herald/gpu_qsm/cuda/program_cache.h"

namespace herald::qsm::gpu {

// Runs an `Evolve` that is not fused: each step is a pass over all entries of all tasks, by the whole device.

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

/// Names a scope on the timeline of a profiler such as Nsight Systems. With none attached, it does nothing.
class NvtxRange {
  public:
    explicit NvtxRange(const char* name) { nvtxRangePushA(name); }
    NvtxRange(const NvtxRange&) = delete;
    NvtxRange& operator=(const NvtxRange&) = delete;
    ~NvtxRange() { nvtxRangePop(); }
};

/// The tasks of a batch that run on one GPU, each beside the `Task` that it was made from.
struct DeviceBatch {
    std::vector<DeviceTask> tasks;
    std::vector<const Task*> originals;
};

/// One back end's memory and work on one GPU.
///
/// In each window: `stage` all work; `allocate`; `queue_upload`; `queue` each launch; `queue_download`; wait for the
/// stream; `copy_results`. So nothing is allocated or freed while work is queued.
class Device {
  public:
    /// Staged tasks of one program.
    struct Launch {
        const Program* program = nullptr;
        const ResidentProgram* resident = nullptr;
        std::uint32_t count = 0;
        std::size_t tasks = 0;    ///< The offset of the tasks in the upload buffer.
        std::size_t numbers = 0;  ///< The offset there of the numbers that they bring from the host.
        std::size_t results = 0;  ///< The offset of their results in the download buffer.
    };

    Device(int id, const Settings& settings);
    Device(const Device&) = delete;
    Device& operator=(const Device&) = delete;
    ~Device() { stream_.drain(); }

    [[nodiscard]] SlabAllocator& slabs() { return slabs_; }
    [[nodiscard]] Stream& stream() { return stream_; }

    /// Appends tasks to the upload buffer, and returns their offset.
    std::size_t stage_tasks(std::span<const DeviceTask> tasks) { return uploads_.append(std::as_bytes(tasks)); }
    /// Appends a batch and its inputs to the upload buffer, and sets room aside for its results.
    Launch stage(const Program& program, const DeviceBatch& batch, const HostData& host);

    /// Grows the GPU's buffers to hold all that is staged. Throws `Error` if it is out of memory.
    void allocate();
    void queue_upload();
    void queue(const Launch& launch);
    /// Queues a copy of the first states of some staged tasks to `out`.
    void queue_gather(std::size_t tasks, std::uint32_t count, const Vectors& out);
    void queue_download();
    /// Copies the results to where the tasks wanted them, and gets ready for the next window.
    void copy_results();

  private:
    /// A piece of the download buffer, and its place in the `HostData`.
    struct ResultCopy {
        std::size_t offset;
        std::size_t bytes;
        void* to;
    };

    [[nodiscard]] DeviceTasks tasks_at(std::size_t offset) const;
    /// How many tasks of a program that is not fused can run at once.
    [[nodiscard]] std::size_t tasks_at_once(const Launch& launch) const;
    void queue_evolve(const Launch& launch, const Evolve& evolve);
    void queue_jump(const Launch& launch, const Jump& jump);
    void queue_formula(const Launch& launch, const Formula& formula);

    int id_;
    std::size_t scratch_limit_;
    Stream stream_;
    SlabAllocator slabs_;
    ProgramCache programs_;
    PinnedBuffer uploads_;    ///< Tasks and uploaded states.
    PinnedBuffer downloads_;  ///< Outcomes and downloaded states.
    DeviceBuffer device_uploads_;
    DeviceBuffer device_downloads_;
    DeviceBuffer scratch_;
    std::size_t scratch_needed_ = 0;
    std::vector<ResultCopy> result_copies_;
};

}  // namespace herald::qsm::gpu
