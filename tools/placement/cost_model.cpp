#include "herald/tools/placement/cost_model.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "herald/tools/placement/lookahead.h"

namespace herald::placement {
namespace {

double dot(const Terms& a, const Terms& b) { return std::inner_product(a.begin(), a.end(), b.begin(), 0.0); }

/// The terms that each node adds to its worker, and each channel to the exchange if it is cut.
struct TermsByItem {
    std::vector<Terms> nodes;
    std::vector<Terms> channels;
};

TermsByItem terms_by_item(const Topology& topology, const LoadEstimate& expected_load, std::uint32_t workers,
                          double seconds) {
    // A model may count its work in any unit, so that is turned into events.
    const double load = std::accumulate(expected_load.load.begin(), expected_load.load.end(), 0.0);
    if (!expected_load.by_photons && expected_load.work_rate > 0 && load > 0)
        seconds *= expected_load.work_rate / seconds_of_event / load;

    TermsByItem terms{std::vector<Terms>(topology.nodes.size()), {}};
    for (std::size_t index = 0; index < topology.channels.size(); ++index) {
        const Channel& channel = topology.channels[index];
        const double amount = expected_load.traffic[index] * seconds;
        const double in_use = channel.quantum && amount > 0 ? 1 : 0;
        terms.channels.push_back({0, 0, in_use, amount, amount * std::log2(workers)});
        Terms& sender = terms.nodes[index_of(channel.from)];
        Terms& receiver = terms.nodes[index_of(channel.to)];
        sender[2] += in_use;
        receiver[2] += in_use;
        sender[3] += amount;
        receiver[4] += amount;
    }
    // The load also has what comes from the node itself or on channels that are not listed, and it may be measured.
    for (std::size_t node = 0; node < terms.nodes.size() && !expected_load.by_photons; ++node) {
        terms.nodes[node][3] = 0;
        terms.nodes[node][4] = expected_load.load[node] * seconds;
    }
    return terms;
}

Terms terms_of_any_window(std::uint32_t workers) { return {1, static_cast<double>(workers), 0, 0, 0}; }

}  // namespace

/// From `herald bench cost` on a 2.0 GHz Xeon.
CostModel built_in_costs() {
    return {.qkd = {{0, 2.7e-7, 6.9e-7, 3.4e-8, 3.8e-8}, {1.8e-6, 5.2e-8, 6.9e-7, 5.6e-10, 0}},
            .repeater = {{1.5e-5, 0, 0, 0, 1.3e-7}, {2.5e-5, 2e-6, 0, 2e-8, 0}}};
}

WindowTerms window_terms(const Topology& topology, const LoadEstimate& expected_load, const Assignment& assignment,
                         std::uint32_t workers, double seconds) {
    const TermsByItem items = terms_by_item(topology, expected_load, workers, seconds);
    WindowTerms terms{std::vector(workers, terms_of_any_window(workers)), terms_of_any_window(workers)};
    const auto add = [](Terms& sum, const Terms& more) { std::ranges::transform(sum, more, sum.begin(), std::plus{}); };
    for (std::size_t node = 0; node < assignment.size(); ++node)
        add(terms.processing[assignment[node]], items.nodes[node]);
    for (std::size_t index = 0; index < topology.channels.size(); ++index) {
        const Channel& channel = topology.channels[index];
        if (assignment[index_of(channel.from)] != assignment[index_of(channel.to)]) {
            add(terms.exchange, items.channels[index]);
        }
    }
    return terms;
}

double window_seconds(const Fit& fit, const WindowTerms& terms) {
    double slowest = 0;
    for (const Terms& worker : terms.processing) slowest = std::max(slowest, dot(fit.processing, worker));
    return slowest + dot(fit.exchange, terms.exchange);
}

partitioner::Network priced_network(const Topology& topology, const LoadEstimate& expected_load, const CostModel& costs,
                                    const PlacementOptions& options, std::uint32_t workers) {
    const Fit& fit = expected_load.by_photons ? costs.qkd : costs.repeater;
    const double step = choose_lookahead(topology, options.lookahead).step.seconds();
    const TermsByItem items = terms_by_item(topology, expected_load, workers, step);
    partitioner::Network network = network_of(topology, expected_load, options, workers);
    for (std::size_t node = 0; node < items.nodes.size(); ++node) {
        network.graph.weights[node] = dot(fit.processing, items.nodes[node]) / step;
    }
    for (std::size_t channel = 0; channel < items.channels.size(); ++channel) {
        network.graph.edges[channel].weight = dot(fit.exchange, items.channels[channel]) / step;
    }
    network.barriers.cost += dot(fit.exchange, terms_of_any_window(workers));
    return network;
}

}  // namespace herald::placement
