#pragma once

#include <vector>

#include "herald/gpu_qsm/circuit/types.h"
#include "herald/models/hardware/specs.h"
#include "herald/models/scenario/topology.h"
#include "herald/models/switch/queueing/policy.h"

namespace herald::egs {

/// An end node, and the channels that join it to the switch.
struct EndNodeSpec : NodeInfo {
    hardware::MemorySpec memory{};
    hardware::Arm arm{};  ///< Its `report_delay` is that of every message from the switch.
    Time uplink{};        ///< The delay of a message to the switch.
    Time slot{};
    std::uint32_t first_site = 0;
    std::uint32_t qubits = 0;            ///< That can be in use at once. None at a node without flows.
    std::vector<std::uint32_t> flows{};  ///< Those that the node initiates.
};

struct Flow {
    std::array<NodeId, 2> ends{};  ///< The initiator, which holds the queue, and the responder.
    double rate = 0;               ///< Requests a second.
    std::uint32_t place = 0;       ///< Among the initiator's flows.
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
    std::vector<EndNodeSpec> end_nodes;  ///< By end node.
    std::vector<Flow> flows;
    Time warmup;
    Time stop;  ///< Later than `warmup`, if there are flows.

    [[nodiscard]] NodeId hub_id() const { return NodeId{static_cast<std::uint32_t>(end_nodes.size())}; }
    [[nodiscard]] const EndNodeSpec& end_node(NodeId node) const { return end_nodes[index_of(node)]; }
    [[nodiscard]] bool lacks_qubits() const {
        for (const EndNodeSpec& one : end_nodes) {
            if (one.qubits != 0 && one.qubits < analysers) return true;
        }
        return false;
    }
};

}  // namespace herald::egs
