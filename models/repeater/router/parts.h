#pragma once

#include "herald/models/repeater/applications/fixed_requests.h"
#include "herald/models/repeater/applications/random_traffic.h"
#include "herald/models/repeater/links/negotiated/attempts.h"
#include "herald/models/repeater/router/router.h"
#include "herald/models/repeater/swapping/nested_swapping.h"
#include "herald/models/repeater/swapping/protocol/protocol_swapping.h"

/// The parts of a router. A new link scheme, swap policy or application is added to its list here.
///
/// A part declares its messages as `Messages`, a `MessageSet`, and has a `receive` function for each. A message has a
/// `text_of` function for the trace, and a kind that no other part uses; the compiler checks that. Of the schemes or
/// policies that serve a link or a network, the last in its list is chosen.
namespace herald::repeater {

using LinkSchemes = PartList<NegotiatedLink>;
using SwapPolicies = PartList<NestedSwapping, ProtocolSwapping>;
using Applications = PartList<FixedRequests, RandomTraffic>;

}  // namespace herald::repeater
