#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <vector>

#include "herald/gpu_qsm/cuda/buffers.h"

namespace herald::qsm::gpu {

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
