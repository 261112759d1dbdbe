#include "herald/gpu_qsm/engine/key_order.h"

#include <algorithm>
#include <bit>
#include <numeric>

#include <hwy/contrib/sort/vqsort.h>

namespace herald::qsm {
namespace {

/// A shorter log is sorted by comparing whole keys.
constexpr std::size_t min_for_prefixes = 16;

void sort_by_key(std::span<std::uint64_t> indices, std::span<const Operation> operations) {
    const auto before = [&](std::uint64_t a, std::uint64_t b) {
        const auto order = operations[a].stamp.key <=> operations[b].stamp.key;
        return order != 0 ? order < 0 : a < b;
    };
    if (!std::ranges::is_sorted(indices, before)) std::ranges::sort(indices, before);
}

}  // namespace

KeyOrder::KeyOrder() : sorter_(std::make_unique<hwy::Sorter>()) {}
KeyOrder::~KeyOrder() = default;

std::span<const std::uint64_t> KeyOrder::of(std::span<const Operation> operations) {
    if (operations.size() > order_.size()) order_.resize(operations.size());
    const std::span order(order_.data(), operations.size());
    if (order.size() < min_for_prefixes) {
        std::iota(order.begin(), order.end(), 0);
        sort_by_key(order, operations);
    } else {
        sort_by_prefix(operations);
    }
    return order;
}

// Packs as much of each time and source as fits above the index, and sorts those words with vector instructions.
// Only operations that agree in all of that need their keys compared.
void KeyOrder::sort_by_prefix(std::span<const Operation> operations) {
    Time earliest = operations[0].stamp.key.time;
    Time latest = earliest;
    std::uint64_t origins = 0;
    for (const Operation& operation : operations) {
        earliest = std::min(earliest, operation.stamp.key.time);
        latest = std::max(latest, operation.stamp.key.time);
        origins |= operation.stamp.key.origin;
    }
    const auto since_earliest = [&](Time time) {
        return static_cast<std::uint64_t>(time.ps) - static_cast<std::uint64_t>(earliest.ps);
    };
    const int time_bits = 64 - std::countl_zero(since_earliest(latest) | 1U);
    const int origin_shift = std::countl_zero(origins | 1U);
    const std::size_t count = operations.size();
    const std::uint64_t index_mask = std::bit_ceil(count) - 1;

    for (std::size_t i = 0; i < count; ++i) {
        const EventKey& key = operations[i].stamp.key;
        const std::uint64_t time = since_earliest(key.time) << (64 - time_bits);
        const std::uint64_t origin = key.origin << origin_shift >> 1U >> (time_bits - 1);
        order_[i] = ((time | origin) & ~index_mask) | i;
    }
    (*sorter_)(order_.data(), count, hwy::SortAscending());

    for (std::size_t begin = 0, end = 0; begin < count; begin = end) {
        const std::uint64_t prefix = order_[begin] & ~index_mask;
        for (; end < count && (order_[end] & ~index_mask) == prefix; ++end) order_[end] &= index_mask;
        if (end - begin > 1) sort_by_key({&order_[begin], end - begin}, operations);
    }
}

}  // namespace herald::qsm
