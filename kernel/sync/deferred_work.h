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

    [[nodiscard]] virtual bool is_used() const { return true; }

    /// Does what the thread can do alone. Returns whether some of its work needs the global service.
    virtual bool flush(std::uint32_t thread) = 0;

    /// Sends the rest on its way, from a rank that has such work. `batch` counts the service's earlier batches.
    virtual void forward(std::uint64_t batch) = 0;

    /// Has the rest done. Called on rank 0, and on the `ranks`, at least one, that forward work for the batch.
    virtual void complete(std::uint64_t batch, std::uint32_t ranks, bool this_rank_too) = 0;

    /// The bits behind a handle of this window.
    [[nodiscard]] virtual std::uint32_t outcome(std::uint32_t thread, Deferred handle) const = 0;

    /// Ends the window for the thread. Its handles are not used again.
    virtual void finish(std::uint32_t thread) = 0;
};

/// For nodes that log nothing.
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
