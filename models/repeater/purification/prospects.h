#pragma once

#include "herald/models/repeater/network/estimate.h"

namespace herald::repeater {

/// Returns whether a pair with these Bell weights, which has been through `rounds` rounds since it was made or swapped,
/// may yet reach the fidelity of `request` between routers `a` and `b`, of which `a` is nearer the initiator.
///
/// It errs on the side of yes. A pair has no prospect if it is no longer entangled, if the request has too few memories
/// to make it a match, or if the rounds that the memories allow would leave it short even with the best other pairs,
/// which are just below the target.
bool may_reach_target(const Network& network, const Request& request, const PauliWeights& weights, unsigned rounds,
                      const RouterSpec& a, const RouterSpec& b);

}  // namespace herald::repeater
