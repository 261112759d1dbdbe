#pragma once

#include "herald/models/repeater/resources/router_state.h"

/// The applications that ask for pairs: the scenario's fixed requests, and its sources of random ones.
namespace herald::repeater {

/// What one router is to ask for, as places in `Network::requests` and `Network::random_requests`.
struct Workload {
    std::vector<std::uint32_t> fixed;
    std::vector<std::uint32_t> random;
};

/// By router.
std::vector<Workload> workloads(const Network& network);

namespace requests {

void start(RouterState& router, Context& context, const Workload& workload);

/// Tells a random source how its request fared, so that it asks again.
void answered(RouterState& router, Context& context, std::uint32_t source, const Request& request, bool approved);

}  // namespace requests

void receive(RouterState& router, Context& context, Submit submit);
void receive(RouterState& router, Context& context, Draw draw);
void receive(RouterState& router, Context& context, const Retry& retry);

}  // namespace herald::repeater
