#include "herald/gpu_qsm/dense/pool_allocator.h"

#include <algorithm>
#include <limits>

#include <fmt/core.h>

namespace herald::qsm {

PoolAllocator::PoolAllocator(Backend& backend) : backend_(backend) { pool_of(Shape()); }

PoolId PoolAllocator::pool_of(const Shape& shape) {
    if (const auto known = ids_.find(shape); known != ids_.end()) return known->second;
    if (pools_.size() > std::numeric_limits<std::uint16_t>::max()) {
        throw Error(fmt::format("the circuits lead to more than {} stabilizer bases; use the density_matrix formalism",
                                pools_.size()));
    }
    const auto place = ids_.emplace(shape, static_cast<PoolId>(pools_.size())).first;
    pools_.push_back({&place->first, 0, {}});
    return place->second;
}

Operand PoolAllocator::operand(PoolId id) const {
    return {id, id == no_state ? 0 : static_cast<std::uint32_t>(shape(id).size())};
}

void PoolAllocator::recycle() {
    for (const auto& [id, slot] : retired_) pools_[static_cast<std::size_t>(id)].vacant.push_back(slot);
    retired_.clear();
}

void PoolAllocator::grow(PoolId id) {
    Pool& pool = pools_[static_cast<std::size_t>(id)];
    const std::uint32_t slots = std::max(2 * pool.slots, 1U);
    if (slots <= pool.slots) throw Error(fmt::format("there are more than {} states of one shape", pool.slots));
    // Besides its numbers, a state has a record for each qubit.
    constexpr std::uint64_t qubit_bytes = 64;
    bytes_ += (slots - pool.slots) * (sizeof(double) * pool.shape->size() + qubit_bytes * pool.shape->qubits());
    if (bytes_ + held_elsewhere_ > limit_) throw_over_limit(bytes_ + held_elsewhere_, limit_);
    backend_.reserve(operand(id), slots);
    for (std::uint32_t slot = slots; slot > pool.slots; --slot) pool.vacant.push_back(slot - 1);
    pool.slots = slots;
}

}  // namespace herald::qsm
