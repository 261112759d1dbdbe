#include "herald/gpu_qsm/cuda/buffers.h"

#include <algorithm>
#include <bit>

#include <fmt/core.h>

#include "herald/gpu_qsm/circuit/types.h"
#include "herald/gpu_qsm/cuda/settings.h"
#include "herald/gpu_qsm/cuda/status.h"

namespace herald::qsm::gpu {
namespace {

/// Allocating is slow, so small buffers double. Large ones take little more than they need.
std::size_t with_headroom(std::size_t bytes) {
    constexpr std::size_t unit = 64 * mebibyte;
    return bytes < unit ? std::bit_ceil(bytes) : (bytes + unit - 1) / unit * unit;
}

[[noreturn]] void throw_out_of_memory(int device, std::size_t bytes, std::string_view purpose) {
    std::size_t vacant = 0;
    std::size_t total = 0;
    const cudaError_t status = cudaMemGetInfo(&vacant, &total);
    const std::string left = status == cudaSuccess ? fmt::format("{} of its {} bytes are free", vacant, total)
                                                   : "cudaMemGetInfo failed too: " + describe_status(status);
    throw Error(
        fmt::format("GPU {} is out of memory: {} bytes are needed for {}, and {}; use more GPUs or the cpu back end",
                    device, bytes, purpose, left));
}

}  // namespace

DeviceBuffer::DeviceBuffer(int device, std::size_t bytes, std::string_view purpose) : bytes_(bytes) {
    check(cudaSetDevice(device), "cudaSetDevice");
    void* start = nullptr;
    const cudaError_t status = cudaMalloc(&start, bytes);
    if (status == cudaErrorMemoryAllocation) throw_out_of_memory(device, bytes, purpose);
    check(status, "cudaMalloc");
    start_.reset(static_cast<std::byte*>(start));
}

void DeviceBuffer::require(int device, std::size_t bytes, std::string_view purpose) {
    if (bytes <= bytes_) return;
    *this = {};
    *this = {device, with_headroom(bytes), purpose};
}

void DeviceBuffer::Free::operator()(std::byte* start) const { check_cleanup(cudaFree(start), "cudaFree"); }

std::size_t PinnedBuffer::extend(std::size_t bytes) {
    const std::size_t offset = size_;
    const std::size_t size = offset + aligned(bytes);
    if (size > capacity_) {
        const std::size_t capacity = with_headroom(std::max<std::size_t>(size, 4096));
        check(cudaSetDevice(device_), "cudaSetDevice");
        void* start = nullptr;
        const cudaError_t status = cudaMallocHost(&start, capacity);
        if (status == cudaErrorMemoryAllocation) {
            throw Error(fmt::format("out of memory: GPU {} needs {} bytes of pinned host memory", device_, capacity));
        }
        check(status, "cudaMallocHost");
        std::copy_n(start_.get(), size_, static_cast<std::byte*>(start));
        start_.reset(static_cast<std::byte*>(start));
        capacity_ = capacity;
    }
    size_ = size;
    return offset;
}

std::size_t PinnedBuffer::append(std::span<const std::byte> bytes) {
    const std::size_t offset = extend(bytes.size());
    std::copy_n(bytes.data(), bytes.size(), at<std::byte>(offset));
    return offset;
}

void PinnedBuffer::Free::operator()(std::byte* start) const { check_cleanup(cudaFreeHost(start), "cudaFreeHost"); }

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
