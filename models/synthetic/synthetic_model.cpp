#include "herald/models/synthetic/synthetic_model.h"

namespace herald::synthetic {

Topology SyntheticModel::topology() const {
    Topology topology;
    for (std::uint32_t node = 0; node < ring_.nodes; ++node) {
        topology.nodes.push_back({"n" + std::to_string(node), 0, std::nullopt});
        for (std::uint32_t hops = 1; hops <= ring_.reach; ++hops) {
            const NodeId other{(node + hops) % ring_.nodes};
            topology.channels.push_back({NodeId{node}, other, ring_.least_delay});
            topology.channels.push_back({other, NodeId{node}, ring_.least_delay});
        }
    }
    if (ring_.reach == 0) topology.other_delay = ring_.least_delay;
    topology.stop_time = ring_.end;
    topology.busy_until = ring_.end;
    return topology;
}

LoadEstimate SyntheticModel::load_estimate() const {
    LoadEstimate estimate;
    estimate.load.resize(ring_.nodes, 1);
    estimate.traffic.resize(std::size_t{2} * ring_.reach * ring_.nodes, 1);
    return estimate;
}

}  // namespace herald::synthetic
