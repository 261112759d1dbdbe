#include "herald/models/repeater/network/paths.h"

#include "herald/models/repeater/network/nesting.h"

namespace herald::repeater {

routes::FibreMap fibre_map_of(const Network& network) {
    std::vector<routes::Fibre> fibres;
    fibres.reserve(network.links.size());
    for (const LinkSpec& link : network.links) {
        const auto& [a, b] = link.arms;
        fibres.push_back({index_of(a.router), index_of(b.router), a.length + b.length});
    }
    return {network.routers.size(), fibres};
}

std::optional<std::pair<NodeId, NodeId>> missing_channel(const Network& network, const Path& path) {
    if (network.classical.complete() || path.links.empty()) return std::nullopt;

    std::optional<std::pair<NodeId, NodeId>> missing;
    const auto need = [&](std::uint32_t here, std::uint32_t there) {
        const NodeId a = path.routers[here];
        const NodeId b = path.routers[there];
        if (!missing && !network.classical.delay(a, b)) missing.emplace(a, b);
        if (!missing && !network.classical.delay(b, a)) missing.emplace(b, a);
    };
    const auto last = static_cast<std::uint32_t>(path.links.size());
    for (std::uint32_t position = 0; position < last; ++position) need(position, position + 1);
    for (std::uint32_t position = 1; position < last; ++position) {
        const SwapPartners partners = swap_partners(position, last);
        need(position, partners.before);
        need(position, partners.after);
        for (std::uint32_t other = 0; other <= last && network.protocol && !missing; ++other) {
            if (other != position) need(position, other);
        }
    }
    need(0, last);
    return missing;
}

}  // namespace herald::repeater
