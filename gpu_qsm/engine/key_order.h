#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "herald/gpu_qsm/engine/log.h"

namespace hwy {
class Sorter;
}

namespace herald::qsm {

/// Sorts logs by event key. It keeps its working memory from call to call.
class KeyOrder {
  public:
    KeyOrder();
    ~KeyOrder();

    /// The indices of the operations by ascending key, and within one key as logged. Valid until the next call.
    std::span<const std::uint64_t> of(std::span<const Operation> operations);

  private:
    void sort_by_prefix(std::span<const Operation> operations);

    std::unique_ptr<hwy::Sorter> sorter_;
    std::vector<std::uint64_t> order_;
};

}  // namespace herald::qsm
