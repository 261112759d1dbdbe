#pragma once

#include <cstdint>

#include "herald/kernel/deferred.h"

namespace herald {

/// Work that nodes log during a window and that is done at its end, such as operations on quantum states.
/// The calls that take a thread come from that thread, or from the main thread while the others wait.
class DeferredWork {
  public:
    DeferredWork() = default;
    DeferredWork(const DeferredWork&) = delete;
    DeferredWork& operator=(const DeferredWork&) = delete;
    virtual ~DeferredWork() = default;

    /// Returns false if the nodes never log any work, so that the kernel can skip the other calls.
    [[nodiscard]] virtual bool is_used() const { return true; }

    /// Does the work that the thread can do alone. Returns whether the rest needs the global service.
    virtual bool flush(std::uint32_t thread) = 0;

    /// Sends this rank's remaining work to the global service. Only a rank that has such work calls it. `batch` is the
    /// number of batches that the service has completed before.
    virtual void forward(std::uint64_t batch) = 0;

    /// Waits until the global service has done the batch. It is called on rank 0, and on each rank that has forwarded
    /// work for the batch. `ranks` counts those, and `this_rank_too` says whether this rank is one of them.
    virtual void complete(std::uint64_t batch, std::uint32_t ranks, bool this_rank_too) = 0;

    /// Returns the bits behind a handle that the thread issued in this window.
    [[nodiscard]] virtual std::uint32_t outcome(std::uint32_t thread, Deferred handle) const = 0;

    /// Ends the window for the thread. Its handles are not used again.
    virtual void finish(std::uint32_t thread) = 0;
};

/// The deferred work of a model whose nodes log nothing.
class NoDeferredWork final : public DeferredWork {
  public:
    [[nodiscard]] bool is_used() const override { return false; }
    bool flush(std::uint32_t /*thread*/) override { return false; }
    void forward(std::uint64_t /*batch*/) override {}
    void complete(std::uint64_t /*batch*/, std::uint32_t /*ranks*/, bool /*this_rank_too*/) override {}
    [[nodiscard]] std::uint32_t outcome(std::uint32_t /*thread*/, Deferred handle) const override {
        return handle.bits();
    }
    void finish(std::uint32_t /*thread*/) override {}
};

}  // namespace herald
