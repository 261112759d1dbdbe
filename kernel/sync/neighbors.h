#pragma once

#include "herald/kernel/sync/scheme.h"

namespace herald {

/// No barrier, after Korniss et al. (2003). A rank runs a step once its neighbours' horizons show that no mail for it
/// can come. With `partner_chance`, it also waits until one fixed random partner has come as far.
///
/// Its figures are `width_squared`, the variance of the ranks' horizons, and `spread`, from the first to the last, both
/// in windows and as means over the run.
Scheme neighbor_scheme(double partner_chance, std::uint64_t seed);

}  // namespace herald
