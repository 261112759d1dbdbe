#pragma once

#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include <cuda_runtime_api.h>

#include "herald/gpu_qsm/cuda/device_ptr.h"

struct ncclComm;

namespace herald::qsm::gpu {

/// A copy from one GPU to another, in the order of a stream on each.
struct Transfer {
    struct End {
        std::size_t device = 0;  ///< An index into the devices of the `Communicators`.
        DevicePtr<double> address;
        cudaStream_t stream = nullptr;
    };

    End from;
    End to;
    std::size_t values = 0;
};

/// NCCL communicators between all GPUs, for one thread at a time.
class Communicators {
  public:
    /// Whether this build has NCCL. If not, it uses one GPU, and nothing here is called.
    static bool available();

    explicit Communicators(std::vector<int> devices) : devices_(std::move(devices)) {}
    Communicators(const Communicators&) = delete;
    Communicators& operator=(const Communicators&) = delete;
    ~Communicators();

    /// Makes the communicators, unless they exist.
    void connect();
    /// Queues sends and their receives, as one NCCL group.
    void queue(std::span<const Transfer> transfers);
    /// Throws `Error` if a queued transfer has failed.
    void check_progress();
    /// Gives up all queued transfers, so that their streams can finish. A later `connect` starts afresh.
    void abort() noexcept;

  private:
    std::vector<int> devices_;
    std::vector<ncclComm*> communicators_;
};

}  // namespace herald::qsm::gpu
