#pragma once

#include <atomic>
#include <cstddef>
#include <memory>
#include <mutex>
#include <shared_mutex>
#include <vector>

#include "herald/gpu_qsm/backend/backend.h"
#include "herald/gpu_qsm/cuda/communicators.h"
#include "herald/gpu_qsm/cuda/settings.h"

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

    /// Locks the GPUs for work without transfers, which other threads may do at the same time.
    [[nodiscard]] std::shared_lock<std::shared_mutex> lock_shared() {
        const std::lock_guard turn(turnstile_);
        return std::shared_lock(use_);
    }
    /// Locks the GPUs for a window with transfers, once all other threads have unlocked them.
    [[nodiscard]] std::unique_lock<std::shared_mutex> lock_exclusive() {
        const std::lock_guard turn(turnstile_);
        return std::unique_lock(use_);
    }

    /// Only a thread that holds the exclusive lock may use these.
    [[nodiscard]] Communicators& communicators() { return communicators_; }

    /// Returns the index into `devices` on which a new back end should start. It takes each in turn, so that small runs
    /// do not all use the first.
    std::size_t next_start() { return started_++ % devices_.size(); }

  private:
    std::vector<int> devices_;
    Communicators communicators_;
    std::mutex turnstile_;  ///< Keeps new shared locks from starving a thread that waits for the exclusive one.
    std::shared_mutex use_;
    std::atomic<std::size_t> started_ = 0;
};

/// Makes a back end that spreads its states over `gpus`. Once it has thrown an `Error`, it refuses all further work.
/// Other back ends on the same GPUs go on if the GPUs still work.
std::unique_ptr<Backend> make_cuda_backend(std::shared_ptr<DeviceSet> gpus, const Settings& settings);

}  // namespace herald::qsm::gpu
