#include "herald/models/switch/queueing/samplers.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace herald::egs {

Ziggurat::Ziggurat() {
    constexpr double tail_start = 7.69711747013104972;  // With this, the 256th layer ends at the top of the curve.
    const double area = (tail_start + 1) * std::exp(-tail_start);
    widths_[0] = tail_start + 1;
    widths_[1] = tail_start;
    heights_[1] = std::exp(-tail_start);
    for (std::size_t layer = 2; layer < layers; ++layer) {
        heights_[layer] = heights_[layer - 1] + area / widths_[layer - 1];
        widths_[layer] = -std::log(heights_[layer]);
    }
    heights_[layers] = 1;
}

[[gnu::noinline]] double Ziggurat::at_edge(Random& random, std::size_t layer, double x) const {
    if (layer == 0) return widths_[1] + random.exponential();
    const double y = heights_[layer] + random.uniform() * (heights_[layer + 1] - heights_[layer]);
    return y < std::exp(-x) ? x : random.exponential();
}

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
