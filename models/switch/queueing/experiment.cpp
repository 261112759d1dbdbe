#include "herald/models/switch/queueing/experiment.h"

#include <algorithm>
#include <cmath>

#include "herald/models/switch/queueing/simulator.h"
#include "herald/models/switch/queueing/stability.h"

namespace herald::egs {
namespace {

Batch in_units(Batch ticks, const Simulator& simulator) {
    return {ticks.sum / simulator.ticks_per_unit(), ticks.count};
}

std::vector<std::optional<double>> class_responses(const QueueSystem& system, Simulator& simulator) {
    const FlowClasses classes = system.classes();
    const std::vector<Batch>& by_flow = simulator.statistics().by_flow;
    std::vector<Batch> sums(classes.list.size());
    for (std::size_t flow = 0; flow < by_flow.size(); ++flow) sums[classes.of_flow[flow]] += by_flow[flow];
    std::vector<std::optional<double>> means;
    means.reserve(sums.size());
    for (const Batch& sum : sums) means.push_back(in_units(sum, simulator).mean());
    return means;
}

void read_tally(const QueueSystem& system, Simulator& simulator, Measurements& results) {
    const Simulator::Statistics& statistics = simulator.statistics();
    for (std::size_t index = 0; index < percentile_shares.size(); ++index) {
        if (const auto ticks = statistics.responses.quantile(percentile_shares[index])) {
            results.percentiles[index] = *ticks / simulator.ticks_per_unit();
        }
    }
    const double queue_time = statistics.elapsed * static_cast<double>(simulator.queues());
    results.utilization = statistics.busy / (statistics.elapsed * system.servers);
    results.mean_queue_length = statistics.queued / queue_time;
    results.lengths = statistics.lengths;
    while (!results.lengths.empty() && results.lengths.back() == 0) results.lengths.pop_back();
    for (double& share : results.lengths) share /= queue_time;

    const double skipped = statistics.skipped_idle_time / simulator.ticks_per_unit() * system.policy.backoff_rate;
    const double queries = (static_cast<double>(statistics.samplings) + std::round(skipped)) * system.policy.choices;
    results.queries = queries < 0x1p64 ? static_cast<std::uint64_t>(queries) : UINT64_MAX;
}

}  // namespace

Measurements measure(const QueueSystem& system, const Experiment& experiment) {
    Simulator simulator(system, experiment.seed);
    const auto run_until = [&](std::uint64_t arrivals) {
        while (simulator.arrivals() < arrivals) {
            simulator.advance(arrivals, std::uint64_t{1} << 20U);
            if (experiment.progress) experiment.progress(simulator.arrivals());
        }
    };
    run_until(experiment.warmup);
    simulator.clear_statistics();
    Batches batches;
    for (std::size_t index = 0; index < batches.size(); ++index) {
        run_until(experiment.warmup + (experiment.arrivals - experiment.warmup) * (index + 1) / batches.size());
        batches[index] = in_units(simulator.take_batch(), simulator);
    }

    Measurements results;
    read_tally(system, simulator, results);
    results.response_times = class_responses(system, simulator);
    const double slowest = std::ranges::max(results.response_times).value_or(0);
    results.response = steady_mean(batches, static_cast<double>(experiment.warmup), run_needs(system, slowest));
    return results;
}

std::vector<Snapshot> simulated_trajectory(const QueueSystem& system, std::uint64_t seed, double span, unsigned steps) {
    Simulator simulator(system, seed);
    std::vector<Snapshot> snapshots{simulator.snapshot()};
    const double ticks = span / steps * simulator.ticks_per_unit();
    while (snapshots.size() <= steps) {
        const Snapshot before = simulator.snapshot();
        simulator.advance(UINT64_MAX, 1);
        while (snapshots.size() <= steps && static_cast<double>(snapshots.size()) * ticks < simulator.elapsed()) {
            snapshots.push_back(before);
        }
    }
    return snapshots;
}

}  // namespace herald::egs
