#pragma once

#include <cstdint>
#include <map>
#include <vector>

#include "herald/gpu_qsm/backend/backend.h"
#include "herald/gpu_qsm/compile/shape.h"
#include "herald/gpu_qsm/engine/state_engine.h"

namespace herald::qsm {

/// The host's account of a back end's memory: a pool for each shape, and which of its slots are in use.
class PoolAllocator {
  public:
    /// The pool of the empty shape, which has no slots.
    static constexpr PoolId no_state{0};

    /// The back end must outlive the allocator.
    explicit PoolAllocator(Backend& backend);

    /// Makes it an `Error` for the pools to grow beyond `bytes`, of which `held_elsewhere` are taken.
    void limit_memory(std::uint64_t bytes, std::uint64_t held_elsewhere) {
        limit_ = bytes;
        held_elsewhere_ = held_elsewhere;
    }

    /// Returns the pool of a shape, which it makes on first use. Throws `Error` if there are too many shapes.
    PoolId pool_of(const Shape& shape);

    [[nodiscard]] const Shape& shape(PoolId id) const { return *pools_[static_cast<std::size_t>(id)].shape; }
    /// Describes a pool as a program needs it.
    [[nodiscard]] Operand operand(PoolId id) const;

    /// Returns a vacant slot, and doubles the pool if it has none. Throws `Error` beyond the limit on memory.
    std::uint32_t allocate(PoolId id) {
        Pool& pool = pools_[static_cast<std::size_t>(id)];
        if (pool.vacant.empty()) grow(id);
        const std::uint32_t slot = pool.vacant.back();
        pool.vacant.pop_back();
        return slot;
    }

    /// Gives up a slot. Tasks that are planned may still use it, so it is not handed out before `recycle`.
    void retire(PoolId id, std::uint32_t slot) { retired_.emplace_back(id, slot); }
    /// Makes the retired slots vacant. No task may be waiting.
    void recycle();

  private:
    struct Pool {
        const Shape* shape = nullptr;
        std::uint32_t slots = 0;
        std::vector<std::uint32_t> vacant;
    };

    void grow(PoolId id);

    Backend& backend_;
    std::map<Shape, PoolId> ids_;
    std::vector<Pool> pools_;
    std::vector<std::pair<PoolId, std::uint32_t>> retired_;
    std::uint64_t bytes_ = 0;
    std::uint64_t limit_ = no_memory_limit;
    std::uint64_t held_elsewhere_ = 0;
};

}  // namespace herald::qsm
