#pragma once

#include <string>

#include "herald/models/switch/queueing/response_times.h"
#include "herald/models/switch/queueing/system.h"

namespace herald::egs {

/// The resource that saturates first as all arrival rates grow together.
struct Bottleneck {
    enum class Cause : std::uint8_t { servers, sampling, node, all_qubits };

    Cause cause = Cause::servers;
    double relative_load = 0;  ///< The load, as a share of that at which it saturates.
    std::uint32_t which = 0;   ///< The number of flows that are sampled too seldom, or the node that lacks qubits.
    double share = 1;          ///< Of all requests, those that meet it.

    [[nodiscard]] bool unstable() const { return relative_load > 1 - 1e-12; }
    /// Returns the cause in words. `node` is the name to use for node `which`.
    [[nodiscard]] std::string text(const std::string& node) const;
};

/// Returns the tightest of the conditions that a stable system must meet. If the system lacks qubits, meeting them all
/// does not prove it stable.
Bottleneck bottleneck_of(const QueueSystem& system);

/// Returns how long a run of `system` must be. A short run can look steady only because it has met no long queue yet.
/// `slowest_response` is the measured mean response time of the slowest flows.
RunNeeds run_needs(const QueueSystem& system, double slowest_response);

}  // namespace herald::egs
