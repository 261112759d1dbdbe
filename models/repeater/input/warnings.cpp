#include "herald/models/repeater/input/warnings.h"

#include <fmt/core.h>

#include "herald/models/repeater/input/scenario_keys.h"

namespace herald::repeater {

WarningContext::WarningContext(const WorkloadContext& workload, const Fields& scenario, const ListedChannels& listed,
                               const std::vector<Json>& sources)
    : WorkloadContext(workload),
      top(scenario),
      channels(listed),
      request_entries(scenario[key::requests].list().children()),
      source_entries(sources) {}

void WarningContext::for_each_use(const std::function<void(const LinkUse&)>& visit) const {
    for (std::size_t index = 0; index < network.requests.size(); ++index) {
        const FixedRequest& request = network.requests[index];
        const Path& path = request.path;
        for (std::size_t at = 0; at < path.links.size(); ++at) {
            visit({request_entries[index], path.links[at], path.routers[at], request.memories, &path,
                   path.links.size() > 1});
        }
    }
    if (network.random_requests.empty()) return;

    constexpr std::size_t no_source = SIZE_MAX;
    std::vector<std::size_t> source_of(network.routers.size(), no_source);
    for (std::size_t index = 0; index < network.random_requests.size(); ++index) {
        for (const NodeId router : network.random_requests[index].routers) source_of[index_of(router)] = index;
    }
    for (std::uint32_t link = 0; link < network.links.size(); ++link) {
        const auto& [a, b] = network.links[link].arms;
        const std::size_t index = source_of[index_of(a.router)];
        if (index == no_source || source_of[index_of(b.router)] == no_source) continue;
        const RandomRequests& source = network.random_requests[index];
        visit({source_entries[index], link, a.router, source.memories.low, nullptr, source.routers.size() > 2});
    }
}

std::string rough_time(double seconds) {
    constexpr auto units = std::to_array<std::pair<double, std::string_view>>(
        {{86400, "days"}, {3600, "h"}, {60, "min"}, {1, "s"}, {1e-3, "ms"}, {1e-6, "us"}, {1e-9, "ns"}});
    for (const auto& [size, unit] : units) {
        if (seconds >= (size > 1 ? 2 : 0.9995) * size) return fmt::format("{:.3g} {}", seconds / size, unit);
    }
    return fmt::format("{:.3g} ps", seconds * 1e12);
}

}  // namespace herald::repeater
