#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <vector>

#include "herald/gpu_qsm/cuda/buffers.h"

namespace herald::qsm::gpu {

/// The number of bits in an index into a vector whose size is a power of two.
constexpr unsigned bits_of(std::size_t size) { return static_cast<unsigned>(std::countr_zero(size)); }

/// One GPU's room for states: cells of 2^bits numbers, cut from slabs that never move and are kept to the end.
class SlabAllocator {
  public:
    SlabAllocator(int device, std::size_t slab_bytes) : device_(device), slab_bytes_(slab_bytes) {}

    DevicePtr<double> take(unsigned bits) {
        std::vector<DevicePtr<double>>& vacant = classes_.at(bits).vacant;
        if (vacant.empty()) add_slab(bits);
        const DevicePtr<double> cell = vacant.back();
        vacant.pop_back();
        return cell;
    }

    /// The group that is being planned may still use the cell, so it is not handed out before `recycle`.
    void retire(DevicePtr<double> cell, unsigned bits) { retired_.push_back({cell, bits}); }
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
