#include "herald/models/synthetic/synthetic_model.h"

namespace herald::synthetic {

Outline SyntheticModel::outline() const {
    Outline outline;
    for (std::uint32_t node = 0; node < ring_.nodes; ++node) {
        outline.nodes.push_back({"n" + std::to_string(node), 0, std::nullopt});
        for (std::uint32_t hops = 1; hops <= ring_.reach; ++hops) {
            const NodeId other{(node + hops) % ring_.nodes};
            outline.channels.push_back({NodeId{node}, other, ring_.least_delay});
            outline.channels.push_back({other, NodeId{node}, ring_.least_delay});
        }
    }
    if (ring_.reach == 0) outline.other_delay = ring_.least_delay;
    outline.stop_time = ring_.end;
    outline.busy_until = ring_.end;
    return outline;
}

Demand SyntheticModel::demand() const {
    Demand demand;
    demand.load.resize(ring_.nodes, 1);
    demand.traffic.resize(std::size_t{2} * ring_.reach * ring_.nodes, 1);
    return demand;
}

}  // namespace herald::synthetic
