#pragma once

#include <cstdint>
#include <map>
#include <vector>

#include "herald/gpu_qsm/backend/backend.h"
#include "herald/gpu_qsm/compile/shape.h"

namespace herald::qsm {

/// The host's account of a back end's memory: a pool for each shape, and which of its slots are in use.
class Store {
  public:
    /// The pool of the empty shape, which has no slots.
    static constexpr PoolId no_state{0};

    explicit Store(Backend& backend);

    /// Equal shapes get one pool.
    PoolId pool_of(const Shape& shape);

    [[nodiscard]] const Shape& shape(PoolId id) const { return *pools_[static_cast<std::size_t>(id)].shape; }
    [[nodiscard]] Operand operand(PoolId id) const;

    std::uint32_t allocate(PoolId id) {
        Pool& pool = pools_[static_cast<std::size_t>(id)];
        if (pool.vacant.empty()) grow(id);
        const std::uint32_t slot = pool.vacant.back();
        pool.vacant.pop_back();
        return slot;
    }

    /// Gives up a slot. Tasks that are planned may still use it, so it is not handed out before `recycle`.
    void retire(PoolId id, std::uint32_t slot) { retired_.emplace_back(id, slot); }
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
};

}  // namespace herald::qsm
