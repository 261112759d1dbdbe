#pragma once

#include "herald/models/qkd/network.h"

/// Closed forms for what a session's hardware yields on average.
namespace herald::qkd {

/// The efficiency of the better of the two detectors.
double best_efficiency(const Session& session);

/// The mean number of photons in a pulse that cross the fibre and that the better detector would absorb.
double photons_per_pulse(const Session& session);

/// The chance of a dark count in the slot of one pulse.
double dark_chance(const Session& session);

/// The clicks a second, with dead time to first order. It is used for routing and load estimates, never for results.
double detection_rate(const Session& session);

}  // namespace herald::qkd
