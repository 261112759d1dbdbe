#pragma once

#include <algorithm>
#include <vector>

#include "herald/gpu_qsm/circuit/types.h"
#include "herald/models/hardware/specs.h"
#include "herald/models/scenario/topology.h"
#include "herald/models/switch/queueing/policy.h"

namespace herald::egs {

/// An end node, and the channels that join it to the switch.
struct EndNodeSpec : NodeInfo {
    hardware::MemorySpec memory{};
    hardware::Arm arm{};                 ///< Its `report_delay` is that of every message from the switch.
    Time uplink{};                       ///< The delay of a message to the switch.
    Time slot{};                         ///< One period of the fibre.
    std::uint32_t first_site = 0;        ///< The QSM site of its first qubit.
    std::uint32_t qubits = 0;            ///< How many can be in use at once; 0 without flows.
    std::vector<std::uint32_t> flows{};  ///< The flows that the node initiates.
};

/// A Poisson stream of requests between two end nodes, each for one pair.
struct Flow {
    std::array<NodeId, 2> ends{};  ///< The initiator, which holds the queue, and the responder.
    double rate = 0;               ///< Requests a second.
    std::uint32_t place = 0;       ///< The flow's index among those of its initiator.
    Time period;                   ///< From one round to the next.
    Time last_report;              ///< From a round until both ends have heard of it.
    double fidelity = 1;           ///< Of a fresh pair: the lower of the two memories' values.
};

/// A checked scenario: end nodes around one switch, which is the last node.
struct Star {
    qsm::Formalism formalism = qsm::Formalism::ket_vector;
    NodeInfo hub;           ///< The switch.
    hardware::BsmSpec bsm;  ///< The hardware of each of its analysers.
    std::uint32_t analysers = 1;
    Policy policy;
    std::vector<EndNodeSpec> end_nodes;
    std::vector<Flow> flows;
    Time warmup;
    Time stop;  ///< Later than `warmup`, if there are flows.

    [[nodiscard]] NodeId hub_id() const { return NodeId{static_cast<std::uint32_t>(end_nodes.size())}; }
    [[nodiscard]] const EndNodeSpec& end_node(NodeId node) const { return end_nodes[index_of(node)]; }
    /// Whether some node with a flow has fewer qubits than there are analysers, so that it may refuse a claim.
    [[nodiscard]] bool lacks_qubits() const {
        return std::ranges::any_of(end_nodes,
                                   [&](const auto& node) { return node.qubits != 0 && node.qubits < analysers; });
    }
};

}  // namespace herald::egs
