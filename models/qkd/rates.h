#pragma once

#include "herald/models/qkd/network.h"

/// What a session's hardware leads one to expect.
namespace herald::qkd {

/// Of the better of the two detectors.
double best_efficiency(const Session& session);

/// The mean number of photons in a pulse that cross the fibre and that the better detector would absorb.
double photons_per_pulse(const Session& session);

/// The chance of a dark count in the slot of one pulse.
double dark_chance(const Session& session);

/// Clicks a second, with dead time to first order. For planning only.
double detection_rate(const Session& session);

}  // namespace herald::qkd
