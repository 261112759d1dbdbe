#include "herald/models/switch/queueing/stability.h"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "herald/support/wording.h"

namespace herald::egs {
namespace {

using Cause = Bottleneck::Cause;

void tighten(Bottleneck& known, const Bottleneck& other) {
    if (other.relative_load > known.relative_load * (1 + 1e-9)) known = other;
}

/// A set of flows is served at most as often as a sampling includes one of them. In a stable system the servers
/// sample at the rate mγ(1 − load) + Λ: while they are idle, and once after each request.
void check_sampling(const QueueSystem& system, Bottleneck& known) {
    std::vector<FlowRates> flows = system.flows;
    std::ranges::sort(flows, std::greater{}, &FlowRates::arrival);
    const double total = system.arrival_rate();
    const double load = system.load();
    const double idle_sampling = system.servers * system.policy.backoff_rate;
    long double busiest = 0;
    for (std::uint32_t count = 1; count < flows.size(); ++count) {
        busiest += flows[count - 1].arrival;
        // Among flows of one rate, the margin is concave in their number.
        if (flows[count].arrival == flows[count - 1].arrival) continue;
        const double share = count / static_cast<double>(flows.size());
        const double included = -std::expm1(system.policy.choices * std::log1p(-share));
        const double excess = static_cast<double>(busiest) / included - total;
        tighten(known, {Cause::sampling, load + excess / idle_sampling, count, static_cast<double>(busiest) / total});
    }
}

void check_qubits(const QueueSystem& system, Bottleneck& known) {
    std::vector<double> needed(system.qubits.size());
    for (std::size_t flow = 0; flow < system.ends.size(); ++flow) {
        const FlowRates& rates = system.flows[flow];
        for (const std::uint32_t node : system.ends[flow]) needed[node] += rates.arrival / rates.service;
    }
    const double busy = system.load() * system.servers;
    double qubits = 0;
    for (std::uint32_t node = 0; node < needed.size(); ++node) {
        if (needed[node] == 0) continue;
        qubits += system.qubits[node];
        tighten(known, {Cause::node, needed[node] / system.qubits[node], node, needed[node] / busy});
    }
    tighten(known, {Cause::all_qubits, busy / std::floor(qubits / 2)});
}

}  // namespace

std::string Bottleneck::text(const std::string& node) const {
    switch (cause) {
        case Cause::sampling:
            return fmt::format("the {} with the highest rate would be sampled less often than requests come",
                               counted(which, "flow"));
        case Cause::node:
            return fmt::format("{} has too few qubits for its flows", node);
        case Cause::all_qubits:
            return "the nodes' qubits make too few pairs at a time";
        case Cause::servers:
            break;
    }
    return "requests come at least as fast as they can be served";
}

Bottleneck bottleneck_of(const QueueSystem& system) {
    Bottleneck known{Cause::servers, system.load()};
    if (system.policy.discipline == Discipline::slq) check_sampling(system, known);
    if (system.lacks_qubits()) check_qubits(system, known);
    return known;
}

/// The system remembers its state while its spare capacity works off its backlog. That rests on the run's own mean,
/// which is low in just the runs that mislead, so the last term does not: the bottleneck, taken as one M/M/1 queue,
/// must have had enough long excursions for its mean to be near normal.
RunNeeds run_needs(const QueueSystem& system, double slowest_response) {
    const Bottleneck limit = bottleneck_of(system);
    if (limit.unstable()) return {HUGE_VAL, HUGE_VAL};
    const double spare = 1 - limit.relative_load;
    const double memory = system.arrival_rate() * slowest_response / spare;
    return {4 * memory, std::max(100 * memory, 1000 / (limit.share * spare * spare))};
}

}  // namespace herald::egs
