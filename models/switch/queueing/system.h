#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "herald/models/switch/queueing/policy.h"

namespace herald::egs {

/// The rates of one flow, in requests for each unit of time.
struct FlowRates {
    double arrival = 0;
    double service = 0;
};

/// Flows with equal rates.
struct FlowClass {
    FlowRates rates;
    std::uint32_t flows = 0;
};

/// The flows of a system, grouped by their rates. `of_flow` has each flow's index in `list`.
struct FlowClasses {
    std::vector<FlowClass> list;  ///< In the order of their first flows.
    std::vector<std::uint32_t> of_flow;
};

/// The switch of Yau, Vasantam and Vardoyan as a queueing system: Poisson arrivals, exponential service, no delays.
/// It has at least one flow and one server, and all rates are positive.
struct QueueSystem {
    Policy policy;
    std::uint32_t servers = 1;
    std::vector<FlowRates> flows;
    /// By flow, two different nodes. A request in service holds a qubit at each. Empty if qubits are not counted.
    std::vector<std::array<std::uint32_t, 2>> ends{};
    std::vector<std::uint32_t> qubits{};  ///< By node.

    /// Returns the sum of all flows' arrival rates.
    [[nodiscard]] double arrival_rate() const;
    /// Returns the share of the servers' time that the requests need.
    [[nodiscard]] double load() const;
    [[nodiscard]] double fastest_service() const;
    /// Returns whether a node of some flow has fewer qubits than there are servers.
    [[nodiscard]] bool lacks_qubits() const;
    [[nodiscard]] FlowClasses classes() const;
};

/// Returns the fewest nodes that have `flows` different pairs.
std::uint32_t nodes_for(std::uint32_t flows);

/// Returns the first `flows` pairs of a round-robin schedule, which spreads the flows evenly over the nodes. `nodes`
/// must be at least `nodes_for(flows)`.
std::vector<std::array<std::uint32_t, 2>> round_robin_pairs(std::uint32_t flows, std::uint32_t nodes);

}  // namespace herald::egs
