#pragma once

#include <optional>
#include <string_view>

#include "herald/models/switch/queueing/mean_field.h"
#include "herald/models/switch/queueing/response_times.h"
#include "herald/models/switch/star.h"

/// The physical switch seen as a queueing system. All times are in seconds, and there must be a flow.
namespace herald::egs {

/// The mean time from the start of a service to its herald, by the closed form of the link protocol.
double expected_service_s(const Star& star, std::uint32_t flow);

/// Whether what `expected_service_s` leaves out changes it by less than about 1%. That is dead time, and under
/// Barrett–Kok also dark counts.
bool service_is_predictable(const Star& star, std::uint32_t flow);

/// Whether a queueing system counts the time that queries and claims take.
enum class Signalling : bool { instant, timed };

/// The queueing system with the same policy, rates and qubits. With `timed`, the round trips of queries and claims
/// count towards services and back-offs.
QueueSystem as_queues(const Star& star, Signalling signalling);

/// A rough number of the events in each simulated second.
double expected_events(const Star& star);

/// What the queueing model gives for the same rates and qubits, if signalling takes no time.
struct Prediction {
    SteadyMean simulated;
    std::optional<FixedPoint> mean_field{};
    std::string_view note{};  ///< Why either is missing.
};

/// Simulates the queueing model for ten times the scenario's requests, and for at most a second or two.
Prediction predict(const Star& star);

}  // namespace herald::egs
