#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "herald/kernel/event_key.h"

/// What a model of any family tells the machinery that places and runs its nodes.
namespace herald {

/// What the driver knows of one node. `seed` and `name` select its random stream, and `group` is its part under
/// `--partition file`.
struct NodeInfo {
    std::string name;
    std::uint64_t seed = 0;
    std::optional<std::uint32_t> group;
    /// A station may run on a lagging timeline. It holds no qubit, and exchanges messages only with nodes that are not
    /// stations.
    bool station = false;
};

/// A way by which one node sends to another.
struct Channel {
    NodeId from{};
    NodeId to{};
    Time delay;            ///< No message on it takes less. At least 1 ps.
    bool quantum = false;  ///< A fibre for photons.
};

/// The nodes of a model and the least delays between them, from which the driver works out the lookahead.
struct Topology {
    std::vector<NodeInfo> nodes;  ///< By node. Stations come last.
    std::vector<Channel> channels;
    /// No message takes less than this between two nodes that `channels` does not join. Such nodes are not stations.
    Time other_delay = never;
    std::optional<Time> stop_time;
    /// The span in which the work lies, for showing progress.
    Time busy_from;
    Time busy_until;
};

/// The work that a model expects, in any one unit that is in proportion to events.
struct LoadEstimate {
    std::vector<double> load;      ///< By node.
    std::vector<double> traffic;   ///< By entry of `Topology::channels`.
    std::vector<double> memories;  ///< By node: the quantum memories that the workload uses.
    /// The nodes along each end-to-end flow, without stations.
    std::vector<std::vector<NodeId>> flows;
    /// Roughly, the seconds that one core takes for a simulated second of the busy span. 0 if that is not known.
    double work_rate = 0;
    /// Whether the work follows the `traffic` of quantum channels, and that is in detected photons a second.
    bool by_photons = false;
};

/// Roughly the seconds that an event costs a core, with its share of the operations on states.
inline constexpr double seconds_of_event = 1.5e-7;

}  // namespace herald
