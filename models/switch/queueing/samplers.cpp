#include "herald/models/switch/queueing/samplers.h"

#include <algorithm>
#include <numeric>

namespace herald::egs {

AliasTable::AliasTable(std::span<const double> weights) : size_(static_cast<std::uint32_t>(weights.size())) {
    const double mean = std::accumulate(weights.begin(), weights.end(), 0.0) / static_cast<double>(weights.size());
    std::vector<double> left;
    std::array<std::vector<std::uint32_t>, 2> by_size;
    for (std::uint32_t index = 0; index < weights.size(); ++index) {
        columns_.push_back({UINT64_MAX, {index, index}});
        left.push_back(weights[index] / mean);
        by_size[left[index] < 1 ? 0 : 1].push_back(index);
    }
    auto& [small, large] = by_size;
    while (!small.empty() && !large.empty()) {
        const std::uint32_t taker = small.back();
        const std::uint32_t giver = large.back();
        small.pop_back();
        columns_[taker] = {static_cast<std::uint64_t>(std::max(left[taker], 0.0) * 0x1p64), {taker, giver}};
        left[giver] -= 1 - left[taker];
        if (left[giver] >= 1) continue;
        large.pop_back();
        small.push_back(giver);
    }
}

}  // namespace herald::egs
