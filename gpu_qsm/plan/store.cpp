#include "herald/gpu_qsm/plan/store.h"

#include <algorithm>
#include <limits>

#include <fmt/core.h>

namespace herald::qsm {

void throw_over_limit(std::uint64_t needed, std::uint64_t limit) {
    throw Error(fmt::format("the run needs at least {:.6g} MB, and --run-memory allows it {:.6g} MB",
                            static_cast<double>(needed) / 1e6, static_cast<double>(limit) / 1e6));
}

Store::Store(Backend& backend) : backend_(backend) { pool_of(Shape()); }

PoolId Store::pool_of(const Shape& shape) {
    if (const auto known = ids_.find(shape); known != ids_.end()) return known->second;
    if (pools_.size() > std::numeric_limits<std::uint16_t>::max()) {
        throw Error(fmt::format("the circuits lead to more than {} stabilizer bases; use the density_matrix formalism",
                                pools_.size()));
    }
    const auto place = ids_.emplace(shape, static_cast<PoolId>(pools_.size())).first;
    pools_.push_back({&place->first, 0, {}});
    return place->second;
}

Operand Store::operand(PoolId id) const {
    return {id, id == no_state ? 0 : static_cast<std::uint32_t>(shape(id).size())};
}

void Store::recycle() {
    for (const auto& [id, slot] : retired_) pools_[static_cast<std::size_t>(id)].vacant.push_back(slot);
    retired_.clear();
}

void Store::grow(PoolId id) {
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
