#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "herald/gpu_qsm/cuda/buffers.h"
#include "herald/gpu_qsm/cuda/stream.h"

namespace herald::qsm::gpu {

/// Arrays that are copied to a GPU once, and then stay there until all are dropped together.
class ConstantArena {
  public:
    explicit ConstantArena(int device) : device_(device), staging_(device) {}

    /// Adds a copy of `items`, and returns its address on the GPU. Only work queued after the next `upload` may read
    /// it.
    template <class T>
    DevicePtr<T> add(const std::vector<T>& items) {
        return add_bytes(std::as_bytes(std::span(items))).template as<T>();
    }
    template <class T>
    DeviceList<T> add_list(const std::vector<T>& items) {
        return {add(items), static_cast<std::uint32_t>(items.size())};
    }

    /// Queues the copies of what is new. They must be done before the next `add`.
    void upload(Stream& stream);

    [[nodiscard]] std::size_t bytes() const { return bytes_; }
    /// Frees all arrays. No work may be queued.
    void clear();

  private:
    struct Pending {
        DevicePtr<std::byte> to;
        std::size_t offset;
        std::size_t bytes;
    };

    DevicePtr<std::byte> add_bytes(std::span<const std::byte> bytes);

    int device_;
    PinnedBuffer staging_;
    std::vector<Pending> pending_;
    std::vector<DeviceBuffer> chunks_;
    std::size_t used_ = 0;  ///< Of the last chunk.
    std::size_t bytes_ = 0;
};

}  // namespace herald::qsm::gpu
