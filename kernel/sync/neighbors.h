#pragma once

#include "herald/kernel/sync/scheme.h"

namespace herald {

/// Returns the conservative scheme of Korniss et al. (2003), which has no barrier. A rank runs a step once its
/// neighbours' horizons show that no message for that step can still come. With the probability `partner_chance`, it
/// also waits until one fixed partner has come as far. `seed` chooses the partners.
///
/// The scheme reports `width_squared`, the variance of the ranks' horizons, and `spread`, their range. Both are in
/// windows, and are means over the run.
Scheme neighbor_scheme(double partner_chance, std::uint64_t seed);

}  // namespace herald
