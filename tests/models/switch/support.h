#pragma once

#include <algorithm>

#include <gtest/gtest.h>

#include "herald/models/switch/queueing/experiment.h"

namespace herald::egs {

/// With service rate 1. The flows take their relative rates from `pattern` in turn.
inline QueueSystem queues(Policy policy, std::uint32_t flows, std::uint32_t servers, double load,
                          const std::vector<FlowRates>& pattern = {{1, 1}}) {
    QueueSystem system{policy, servers, {}};
    for (std::uint32_t flow = 0; flow < flows; ++flow) system.flows.push_back(pattern[flow % pattern.size()]);
    const double scale = load / system.load();
    for (FlowRates& flow : system.flows) flow.arrival *= scale;
    return system;
}

inline QueueSystem with_qubits(QueueSystem system, std::uint32_t nodes, std::uint32_t qubits) {
    system.ends = round_robin_pairs(static_cast<std::uint32_t>(system.flows.size()), nodes);
    system.qubits.assign(nodes, qubits);
    return system;
}

inline Policy slq(std::uint32_t choices, double backoff = 1) { return {Discipline::slq, choices, backoff}; }
inline Policy jsq(std::uint32_t choices, double backoff = 1) { return {Discipline::jsq, choices, backoff}; }

inline Measurements run_queues(const QueueSystem& system, double arrivals, std::uint64_t seed = 0) {
    const auto count = static_cast<std::uint64_t>(arrivals);
    return measure(system, {count, count / 10, seed});
}

}  // namespace herald::egs
