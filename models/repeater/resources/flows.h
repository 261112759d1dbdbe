#pragma once

#include <optional>

#include "herald/models/repeater/resources/router_state.h"

/// The life of a flow at one router: set aside, opened at its start, and freed at its end.
namespace herald::repeater {

namespace flows {

/// Sets aside memories for the router at `position` of `path`, and returns the new flow's number.
/// Returns nothing, and changes nothing, if too few are free for the whole interval.
std::optional<std::uint32_t> create(RouterState& router, RequestId id, const Request& request, const Path& path,
                                    std::uint32_t position);

/// Has an approved flow open and close on time.
void schedule(RouterState& router, Context& context, std::uint32_t flow);

/// Frees a flow that is not open.
void release(RouterState& router, std::uint32_t flow);

}  // namespace flows

void receive(RouterState& router, Context& context, Open open);
void receive(RouterState& router, Context& context, Close close);

}  // namespace herald::repeater
