#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <memory>
#include <span>
#include <string_view>
#include <vector>

#include "herald/gpu_qsm/cuda/device_ptr.h"

namespace herald::qsm::gpu {

/// Rounds a size up so that whatever follows it is aligned for any type that kernels use.
constexpr std::size_t aligned(std::size_t bytes) { return (bytes + 15) / 16 * 16; }

/// Memory on one GPU. No queued work may use it when it is freed.
class DeviceBuffer {
  public:
    DeviceBuffer() = default;
    /// Allocates on `device`, and makes that device current. If it is out of memory, the `Error` names the size and the
    /// purpose.
    DeviceBuffer(int device, std::size_t bytes, std::string_view purpose);

    /// Makes the buffer at least this large. If it must grow, its contents are lost.
    void require(int device, std::size_t bytes, std::string_view purpose);

    [[nodiscard]] DevicePtr<std::byte> start() const { return DevicePtr<std::byte>(start_.get()); }
    [[nodiscard]] std::size_t bytes() const { return bytes_; }

  private:
    struct Free {
        void operator()(std::byte* start) const;
    };

    std::unique_ptr<std::byte, Free> start_;
    std::size_t bytes_ = 0;
};

/// A growing array of page-locked host memory, which a GPU can copy to or from while the host goes on.
/// It must not change while such a copy is queued.
class PinnedBuffer {
  public:
    explicit PinnedBuffer(int device) : device_(device) {}

    /// Adds room at the end, and returns its offset, which is aligned.
    std::size_t extend(std::size_t bytes);
    /// Adds a copy of `bytes` in the same way.
    std::size_t append(std::span<const std::byte> bytes);
    void clear() { size_ = 0; }

    [[nodiscard]] std::size_t size() const { return size_; }
    /// Returns the address of an offset. It is valid until the buffer grows.
    template <class T>
    [[nodiscard]] T* at(std::size_t offset) const {
        return reinterpret_cast<T*>(start_.get() + offset);
    }

  private:
    struct Free {
        void operator()(std::byte* start) const;
    };

    int device_;
    std::unique_ptr<std::byte, Free> start_;
    std::size_t size_ = 0;
    std::size_t capacity_ = 0;
};

/// The number of bits in an index into a vector whose size is a power of two.
constexpr unsigned bits_of(std::size_t size) { return static_cast<unsigned>(std::countr_zero(size)); }

/// Allocates the states on one GPU. It cuts cells of 2^bits numbers from slabs, which never move and are freed only
/// with the allocator.
class SlabAllocator {
  public:
    SlabAllocator(int device, std::size_t slab_bytes) : device_(device), slab_bytes_(slab_bytes) {}

    /// Returns a vacant cell of 2^bits numbers. Throws `Error` if a new slab is needed and the GPU is out of memory.
    DevicePtr<double> take(unsigned bits) {
        std::vector<DevicePtr<double>>& vacant = classes_.at(bits).vacant;
        if (vacant.empty()) add_slab(bits);
        const DevicePtr<double> cell = vacant.back();
        vacant.pop_back();
        return cell;
    }

    /// Gives a cell back. The batch that is being staged may still use it, so it is not handed out before `recycle`.
    void retire(DevicePtr<double> cell, unsigned bits) { retired_.push_back({cell, bits}); }
    /// Makes all retired cells vacant.
    void recycle();

  private:
    struct SizeClass {
        std::vector<DevicePtr<double>> vacant;
        std::size_t bytes = 0;
    };
    struct Retired {
        DevicePtr<double> cell;
        unsigned bits;
    };

    void add_slab(unsigned bits);

    int device_;
    std::size_t slab_bytes_;
    std::array<SizeClass, 40> classes_;
    std::vector<Retired> retired_;
    std::vector<DeviceBuffer> slabs_;
};

}  // namespace herald::qsm::gpu
