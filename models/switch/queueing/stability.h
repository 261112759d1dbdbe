#pragma once

#include <string>

#include "herald/models/switch/queueing/batch_means.h"
#include "herald/models/switch/queueing/system.h"

namespace herald::egs {

/// What gives way first as all arrival rates grow together.
struct Bottleneck {
    enum class Cause : std::uint8_t { servers, sampling, node, all_qubits };

    Cause cause = Cause::servers;
    double strain = 0;        ///< The load, as a share of that at which it gives way.
    std::uint32_t which = 0;  ///< The number of flows that are sampled too seldom, or the node that lacks qubits.
    double share = 1;         ///< Of all requests, those that meet it.

    [[nodiscard]] bool unstable() const { return strain > 1 - 1e-12; }
    /// The cause in words. `node` is what to call node `which`.
    [[nodiscard]] std::string text(const std::string& node) const;
};

/// The tightest of the conditions that a stable system must meet. Where it lacks qubits, they are not sufficient.
Bottleneck bottleneck_of(const QueueSystem& system);

/// A short run can look calm because it has met no long queue yet, so its length is also held against the system.
/// `slowest_response` is the measured mean of its slowest flows.
RunNeeds run_needs(const QueueSystem& system, double slowest_response);

}  // namespace herald::egs
