#include "herald/tools/driver/assignment.h"

#include <algorithm>
#include <stdexcept>

#include "herald/tools/placement/placement_methods.h"

namespace herald {

std::vector<std::uint32_t> assign_workers(const Model& model, const Topology& topology, const RunOptions& options,
                                          std::uint32_t workers, std::vector<std::string>& notes) {
    if (const std::vector<std::uint32_t>& ready = options.assignment; !ready.empty()) {
        if (ready.size() == topology.nodes.size() && std::ranges::max(ready) < workers) return ready;
        throw std::invalid_argument("the assignment is for other nodes, or for more workers");
    }
    const LoadEstimate expected_load =
        workers > 1 && placement::needs_load_estimate(options.partition) ? model.load_estimate() : LoadEstimate{};
    return placement::place_nodes(topology, expected_load, placement::built_in_costs(), options.placement(), workers,
                                  notes);
}

}  // namespace herald
