#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "herald/models/switch/queueing/system.h"

/// The limit of many flows and many servers, in which a queue sees the others only through their distribution.
namespace herald::egs {

/// Distributions list the lengths up to this one, which stands for all longer queues too.
inline constexpr std::uint32_t longest_listed = 10'000;

/// The steady state of the mean-field equations. Under SLQ a queue is a flow's, without the requests in service. Under
/// JSQ it is a server's, with the request in service.
struct FixedPoint {
    double response_time = 0;
    double mean_queue_length = 0;
    std::vector<double> lengths;         ///< The share of the queues that has each length.
    std::vector<double> response_times;  ///< By class.
};

/// A fixed point, or the reason why there is none.
struct MeanField {
    std::optional<FixedPoint> point;
    std::string_view why_not{};  ///< If there is none.
};

/// Returns why the mean-field equations do not describe `system`, or nothing if they do.
std::optional<std::string_view> outside_mean_field(const QueueSystem& system);

/// Solves the mean-field equations of `system` for their fixed point.
MeanField mean_field_of(const QueueSystem& system);

/// The state of a system at one time.
struct Snapshot {
    double mean_queue_length = 0;
    double utilization = 0;
};

/// Solves the equations from an empty system, for the times 0, `span` / `steps`, … `span`. They must describe the
/// system. Gives nothing if that would take more than some seconds.
std::optional<std::vector<Snapshot>> mean_field_trajectory(const QueueSystem& system, double span, unsigned steps);

}  // namespace herald::egs
