#pragma once

#include <atomic>
#include <cstddef>
#include <mutex>
#include <shared_mutex>
#include <vector>

#include "herald/gpu_qsm/cuda/communicators.h"

namespace herald::qsm::gpu {

/// The GPUs of this process, which all its back ends share.
///
/// A transfer is a kernel on each of two GPUs that waits for the other. If a thread allocates, frees or starts a
/// transfer of its own between their launches, all may wait for ever. So a window with transfers has the GPUs to
/// itself, and all other use of them is shared.
class DeviceSet {
  public:
    explicit DeviceSet(const std::vector<int>& devices) : devices_(devices), communicators_(devices) {}

    [[nodiscard]] const std::vector<int>& devices() const { return devices_; }

    [[nodiscard]] std::shared_lock<std::shared_mutex> lock_shared() {
        const std::lock_guard turn(turnstile_);
        return std::shared_lock(use_);
    }
    [[nodiscard]] std::unique_lock<std::shared_mutex> lock_exclusive() {
        const std::lock_guard turn(turnstile_);
        return std::unique_lock(use_);
    }

    /// Only for a thread that owns the gpus.
    [[nodiscard]] Communicators& communicators() { return communicators_; }

    /// An index into `devices`. Back ends start on each in turn, so that small runs do not all use the first.
    std::size_t next_start() { return started_++ % devices_.size(); }

  private:
    std::vector<int> devices_;
    Communicators communicators_;
    std::mutex turnstile_;  ///< Keeps new sharers from starving a thread that waits to own the gpus.
    std::shared_mutex use_;
    std::atomic<std::size_t> started_ = 0;
};

}  // namespace herald::qsm::gpu
