#include "herald/models/switch/queueing/system.h"

#include <algorithm>
#include <map>

namespace herald::egs {

double QueueSystem::arrival_rate() const {
    long double sum = 0;
    for (const FlowRates& flow : flows) sum += flow.arrival;
    return static_cast<double>(sum);
}

double QueueSystem::load() const {
    long double sum = 0;
    for (const FlowRates& flow : flows) sum += flow.arrival / flow.service;
    return static_cast<double>(sum / servers);
}

double QueueSystem::fastest_service() const { return std::ranges::max(flows, {}, &FlowRates::service).service; }

bool QueueSystem::lacks_qubits() const {
    return std::ranges::any_of(ends, [&](auto pair) { return std::min(qubits[pair[0]], qubits[pair[1]]) < servers; });
}

FlowClasses QueueSystem::classes() const {
    FlowClasses found;
    std::map<std::pair<double, double>, std::uint32_t> numbers;
    for (const FlowRates& flow : flows) {
        const auto [entry, is_new] =
            numbers.try_emplace({flow.arrival, flow.service}, static_cast<std::uint32_t>(numbers.size()));
        if (is_new) found.list.push_back({flow});
        ++found.list[entry->second].flows;
        found.of_flow.push_back(entry->second);
    }
    return found;
}

std::uint32_t nodes_for(std::uint32_t flows) {
    std::uint64_t nodes = 2;
    while (nodes * (nodes - 1) / 2 < flows) ++nodes;
    return static_cast<std::uint32_t>(nodes);
}

/// The nodes stand in a group of odd size. In each round one is left over, and meets the node outside if there is one.
std::vector<std::array<std::uint32_t, 2>> round_robin_pairs(std::uint32_t flows, std::uint32_t nodes) {
    const std::uint32_t group = nodes % 2 == 1 ? nodes : nodes - 1;
    std::vector<std::array<std::uint32_t, 2>> pairs;
    for (std::uint32_t round = 0; pairs.size() < flows; ++round) {
        if (group < nodes) pairs.push_back({round, group});
        for (std::uint32_t step = 1; step <= group / 2 && pairs.size() < flows; ++step) {
            pairs.push_back({(round + step) % group, (round + group - step) % group});
        }
    }
    return pairs;
}

}  // namespace herald::egs
