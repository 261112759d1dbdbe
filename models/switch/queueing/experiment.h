#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "herald/models/switch/queueing/batch_means.h"
#include "herald/models/switch/queueing/histogram.h"
#include "herald/models/switch/queueing/mean_field.h"

/// Whole runs of a `QueueSystem` for which `Simulator::has_room_for` holds.
namespace herald::egs {

struct Experiment {
    std::uint64_t arrivals = 0;  ///< With those of the warm-up.
    std::uint64_t warmup = 0;    ///< Fewer than `arrivals`.
    std::uint64_t seed = 0;
    /// If set, it is told the arrivals so far after at most 2^20 events. It may throw to end the run.
    std::function<void(std::uint64_t)> progress{};
};

/// All is for the time after the warm-up. A response counts when it ends. Queues are those of `FixedPoint`.
struct Measurements {
    SteadyMean response;
    std::array<std::optional<double>, percentile_shares.size()> percentiles;
    std::vector<std::optional<double>> response_times;  ///< By class.
    double utilization = 0;
    double mean_queue_length = 0;
    std::vector<double> lengths;  ///< The share of the time and the queues at each length, up to the longest seen.
    std::uint64_t queries = 0;    ///< Queues asked for their length.
};

Measurements measure(const QueueSystem& system, const Experiment& experiment);

/// The states of the run with this seed at the times of `mean_field_trajectory`.
std::vector<Snapshot> simulated_trajectory(const QueueSystem& system, std::uint64_t seed, double span, unsigned steps);

}  // namespace herald::egs
