#pragma once

#include <optional>

#include "herald/models/repeater/resources/router_state.h"

/// Reservation: a request travels hop by hop to the responder, and approval or refusal travels back.
namespace herald::repeater {

namespace reservation {

/// Starts a request at its initiator. `source` is the random application that asks, if one does.
void submit(RouterState& router, Context& context, RequestId id, const Request& request,
            std::optional<std::uint32_t> source);

}  // namespace reservation

void receive(RouterState& router, Context& context, const Reserve& reserve);
void receive(RouterState& router, Context& context, Approve approval);
void receive(RouterState& router, Context& context, Refuse refusal);

}  // namespace herald::repeater
