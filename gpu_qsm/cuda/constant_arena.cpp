#include "herald/gpu_qsm/cuda/constant_arena.h"

#include <algorithm>

namespace herald::qsm::gpu {

DevicePtr<std::byte> ConstantArena::add_bytes(std::span<const std::byte> bytes) {
    constexpr std::size_t chunk_bytes = std::size_t{1} << 18U;
    if (bytes.empty()) return {};
    const std::size_t size = aligned(bytes.size());
    const bool fits = !chunks_.empty() && used_ + size <= chunks_.back().bytes();
    if (!fits) {
        chunks_.emplace_back(device_, std::max(size, chunk_bytes), "the matrices of circuits");
        used_ = 0;
    }
    const DevicePtr<std::byte> address = chunks_.back().start() + used_;
    const std::size_t offset = staging_.append(bytes);
    if (!fits || pending_.empty()) pending_.push_back({address, offset, 0});
    pending_.back().bytes += size;
    used_ += size;
    bytes_ += size;
    return address;
}

void ConstantArena::upload(Stream& stream) {
    for (const auto& [to, offset, bytes] : pending_) stream.upload(to, staging_.at<std::byte>(offset), bytes);
    pending_.clear();
    staging_.clear();
}

void ConstantArena::clear() {
    chunks_.clear();
    bytes_ = 0;
}

}  // namespace herald::qsm::gpu
