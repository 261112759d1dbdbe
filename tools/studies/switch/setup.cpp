#include "herald/tools/studies/switch/setup.h"

#include <algorithm>

#include <fmt/core.h>

#include "herald/models/switch/queueing/simulator.h"
#include "herald/models/switch/queueing/stability.h"
#include "herald/support/diagnostics.h"

namespace herald::egs {
namespace {

void check_pattern(std::string_view flag, const std::vector<double>& rates, std::uint32_t flows) {
    if (flows % rates.size() == 0) return;
    throw InputError(
        fmt::format("{}: its {} rates are dealt to the flows in turn, so their number must divide --flows {}", flag,
                    rates.size(), flows));
}

std::vector<FlowRates> flows_of(const SwitchArguments& arguments) {
    check_pattern("--rates", arguments.rates, arguments.flows);
    check_pattern("--service-rate", arguments.service_rates, arguments.flows);
    const auto [slowest, fastest] = std::ranges::minmax(arguments.service_rates);
    if (fastest > 100 * slowest) throw InputError("--service-rate: the rates may differ by a factor of 100 at most");

    QueueSystem relative{arguments.policy, arguments.servers, {}};
    for (std::uint32_t flow = 0; flow < arguments.flows; ++flow) {
        relative.flows.push_back({arguments.rates[flow % arguments.rates.size()],
                                  arguments.service_rates[flow % arguments.service_rates.size()]});
    }
    const double scale = arguments.load / relative.load();
    for (FlowRates& flow : relative.flows) flow.arrival *= scale;
    return std::move(relative.flows);
}

void add_qubits(const SwitchArguments& arguments, QueueSystem& system) {
    const std::uint32_t fewest = nodes_for(arguments.flows);
    const std::uint32_t nodes = arguments.nodes == 0 ? fewest : arguments.nodes;
    if (nodes < fewest) {
        throw InputError(fmt::format("--nodes {}: each flow is a different pair of nodes, so {} flows need at least {}",
                                     nodes, arguments.flows, fewest));
    }
    system.ends = round_robin_pairs(arguments.flows, nodes);
    system.qubits.assign(nodes, arguments.qubits);
}

void check_run(const SwitchArguments& arguments, const QueueSystem& system) {
    if (const Bottleneck limit = bottleneck_of(system); limit.unstable()) {
        throw InputError(fmt::format("--load {} is unstable: {}; the load must be below {:.6g}", arguments.load,
                                     limit.text(fmt::format("node {}", limit.which)),
                                     arguments.load / limit.relative_load));
    }
    if (!Simulator::has_room_for(system)) {
        throw InputError(
            fmt::format("--backoff {}: it must be {:g} to {:g} times the fastest service rate, which is {}",
                        arguments.policy.backoff_rate, Simulator::least_backoff, Simulator::most_backoff,
                        system.fastest_service()));
    }
    if (arguments.warmup_arrivals() >= arguments.arrivals) {
        throw InputError(fmt::format("--warmup {}: it is part of --arrivals {}, and must leave some to measure",
                                     arguments.warmup_arrivals(), arguments.arrivals));
    }
    const double duration = static_cast<double>(arguments.arrivals) / system.arrival_rate();
    if (arguments.trajectory > duration) {
        throw InputError(fmt::format("--trajectory {}: the run lasts only about {:.6g}; give it more --arrivals",
                                     arguments.trajectory, duration));
    }
}

}  // namespace

QueueSystem system_of(const SwitchArguments& arguments) {
    QueueSystem system{arguments.policy, arguments.servers, flows_of(arguments)};
    if (arguments.qubits != 0) add_qubits(arguments, system);
    check_run(arguments, system);
    return system;
}

}  // namespace herald::egs
