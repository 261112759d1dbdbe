#pragma once

#include <optional>

#include "herald/tools/placement/placement_graph.h"

namespace herald::placement {

/// How evenly something is shared. Empty parts count.
struct Balance {
    std::vector<double> by_part;
    double cv = 0;             ///< The standard deviation of the population, over the mean. 0 with nothing to share.
    double max_over_mean = 1;  ///< 1 with nothing to share.
};

/// How well an assignment balances the work, and how much it cuts.
struct Quality {
    Balance load;
    Balance memories;
    std::optional<double> memory_cv;  ///< Nothing if no memory is used.
    double max_over_mean = 1;         ///< Of the memories, or with none of the load.

    std::uint64_t cut_channels = 0;  ///< Quantum channels whose ends are apart.
    std::uint64_t flows = 0;
    std::uint64_t cut_flows = 0;  ///< Those whose routers are not all in one part.
    std::uint64_t links = 0;
    std::uint64_t cut_links = 0;   ///< Those whose routers are apart, wherever their stations are.
    double cut_traffic_share = 0;  ///< Of the traffic on all channels.
};

/// Measures `assignment`, whose values must all be below `parts`.
Quality quality_of(const Topology& topology, const LoadEstimate& expected_load, const Assignment& assignment,
                   std::uint32_t parts);

}  // namespace herald::placement
