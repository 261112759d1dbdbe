#include "herald/gpu_qsm/cuda/slab_allocator.h"

#include <algorithm>

namespace herald::qsm::gpu {

void SlabAllocator::recycle() {
    for (const auto& [cell, bits] : retired_) classes_[bits].vacant.push_back(cell);
    retired_.clear();
}

void SlabAllocator::add_slab(unsigned bits) {
    constexpr std::size_t first_slab_bytes = std::size_t{1} << 16U;
    SizeClass& size_class = classes_[bits];
    const std::size_t cell_bytes = sizeof(double) << bits;
    const std::size_t wanted = std::min(std::max(size_class.bytes, first_slab_bytes), slab_bytes_);
    const std::size_t cells = std::max<std::size_t>(wanted / cell_bytes, 1);
    const auto start = slabs_.emplace_back(device_, cells * cell_bytes, "quantum states").start().as<double>();
    size_class.bytes += cells * cell_bytes;
    for (std::size_t cell = cells; cell-- > 0;) size_class.vacant.push_back(start + (cell << bits));
}

}  // namespace herald::qsm::gpu
