#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "herald/models/switch/queueing/mean_field.h"
#include "herald/models/switch/queueing/response_times.h"

/// Whole runs of a `QueueSystem` for which `Simulator::has_room_for` holds.
namespace herald::egs {

/// The length and the seed of one run.
struct Experiment {
    std::uint64_t arrivals = 0;  ///< With those of the warm-up.
    std::uint64_t warmup = 0;    ///< Fewer than `arrivals`.
    std::uint64_t seed = 0;
    /// If this is set, it is called with the arrivals so far, at least once in 2^20 events. It may throw to end the
    /// run.
    std::function<void(std::uint64_t)> progress{};
};

/// The results of a run after its warm-up. A response counts when it ends. `FixedPoint` says what a queue is.
struct Measurements {
    SteadyMean response;
    std::array<std::optional<double>, percentile_shares.size()> percentiles;
    std::vector<std::optional<double>> response_times;  ///< By class.
    double utilization = 0;
    double mean_queue_length = 0;
    std::vector<double> lengths;  ///< The share of the time and the queues at each length, up to the longest seen.
    std::uint64_t queries = 0;    ///< Queues asked for their length.
};

/// Simulates `system` from empty. Throws `InputError` if its queues outgrow `JobQueues::most_cells`.
Measurements measure(const QueueSystem& system, const Experiment& experiment);

/// Returns the states of the run with this seed, at the times for which `mean_field_trajectory` gives its own.
std::vector<Snapshot> simulated_trajectory(const QueueSystem& system, std::uint64_t seed, double span, unsigned steps);

}  // namespace herald::egs
