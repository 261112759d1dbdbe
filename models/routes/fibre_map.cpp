#include "herald/models/routes/fibre_map.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <tuple>

namespace herald::routes {

FibreMap::FibreMap(std::size_t routers, std::span<const Fibre> fibres)
    : first_hop_(routers + 1), hops_(2 * fibres.size()) {
    for (const Fibre& fibre : fibres) {
        ++first_hop_[fibre.a + 1];
        ++first_hop_[fibre.b + 1];
    }
    std::partial_sum(first_hop_.begin(), first_hop_.end(), first_hop_.begin());

    std::vector<std::uint32_t> next_hop = first_hop_;
    for (std::uint32_t link = 0; link < fibres.size(); ++link) {
        const auto [a, b, metres] = fibres[link];
        const auto millimetres = static_cast<std::uint64_t>(std::llround(metres * 1e3));
        hops_[next_hop[a]++] = {b, link, millimetres};
        hops_[next_hop[b]++] = {a, link, millimetres};
    }
    for (std::size_t router = 0; router < routers; ++router) {
        std::sort(hops_.begin() + first_hop_[router], hops_.begin() + first_hop_[router + 1],
                  [](const Hop& x, const Hop& y) { return std::tie(x.to, x.link) < std::tie(y.to, y.link); });
    }
}

const FibreMap::Hop* FibreMap::hop_between(std::uint32_t from, std::uint32_t to) const {
    const std::span<const Hop> hops = hops_from(from);
    const Hop* shortest = nullptr;
    for (auto hop = std::ranges::lower_bound(hops, to, {}, &Hop::to); hop != hops.end() && hop->to == to; ++hop) {
        if (shortest == nullptr || hop->millimetres < shortest->millimetres) shortest = &*hop;
    }
    return shortest;
}

std::vector<std::uint32_t> FibreMap::islands() const {
    const std::uint32_t unseen = routers();
    std::vector<std::uint32_t> islands(routers(), unseen);
    std::vector<std::uint32_t> open;
    for (std::uint32_t lowest = 0; lowest < routers(); ++lowest) {
        if (islands[lowest] != unseen) continue;
        islands[lowest] = lowest;
        for (open.assign(1, lowest); !open.empty();) {
            const std::uint32_t router = open.back();
            open.pop_back();
            for (const Hop& hop : hops_from(router)) {
                if (islands[hop.to] == unseen) open.push_back(hop.to);
                islands[hop.to] = lowest;
            }
        }
    }
    return islands;
}

}  // namespace herald::routes
