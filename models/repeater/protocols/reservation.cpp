#include "herald/models/repeater/protocols/reservation.h"

#include "herald/models/repeater/applications/requests.h"
#include "herald/models/repeater/resources/flows.h"

namespace herald::repeater {
namespace {

/// Whether an approval would be back before the start. Then every router of the path is ready in time.
bool in_time(const Network& network, const Path& path, Time now, Time start) {
    Time back = now;
    for (std::size_t hop = 1; hop < path.routers.size() && back < start; ++hop) {
        back += network.classical.delay(path.routers[hop - 1], path.routers[hop]).value();
        back += network.classical.delay(path.routers[hop], path.routers[hop - 1]).value();
    }
    return back < start;
}

template <Message M>
void tell_neighbour(RouterState& router, Context& context, std::uint32_t flow, Side side, const M& message) {
    const LinkEnd& link = router.lanes[lane_of(flow, side)].link;
    context.send(link.peer, context.now() + link.delay_to_peer, message);
}

void conclude(RouterState& router, Context& context, RequestId id, std::optional<std::uint32_t> source,
              RequestStatus status, NodeId full_router = {}) {
    RequestStatistics& statistics = router.environment.statistics.requests[id];
    statistics.status = status;
    statistics.full_router = full_router;
    if (source) requests::answered(router, context, *source, statistics.request, status == RequestStatus::approved);
}

void approve(RouterState& router, Context& context, std::uint32_t number, bool decoheres) {
    Flow& flow = router.flows[number];
    // Steered swaps come in any order, and so round differently.
    flow.estimates_vary = decoheres || router.environment.network.protocol != nullptr;
    flows::schedule(router, context, number);
    if (flow.is_initiator) {
        conclude(router, context, flow.id, flow.source, RequestStatus::approved);
    } else {
        tell_neighbour(router, context, number, towards_initiator,
                       Approve{flow.flow_before, lane_of(number, towards_initiator), decoheres});
    }
}

}  // namespace

void reservation::submit(RouterState& router, Context& context, RequestId id, const Request& request,
                         std::optional<std::uint32_t> source) {
    Environment& environment = router.environment;
    RequestStatistics& statistics = environment.statistics.requests[id];
    statistics.has_request = true;
    statistics.request = request;

    const Path& path = environment.paths.of(id, request);
    if (path.routers.empty()) {
        conclude(router, context, id, source, RequestStatus::no_route);
    } else if (!in_time(environment.network, path, context.now(), request.start_time)) {
        conclude(router, context, id, source, RequestStatus::late);
    } else if (const auto flow = flows::create(router, id, request, path, 0)) {
        router.flows[*flow].source = source;
        tell_neighbour(router, context, *flow, towards_responder,
                       Reserve{request, id, 1, *flow, router.spec.memory.decoheres()});
    } else {
        conclude(router, context, id, source, RequestStatus::too_few_memories, context.self());
    }
}

void receive(RouterState& router, Context& context, const Reserve& reserve) {
    const Path& path = router.environment.paths.of(reserve.id, reserve.request);
    const auto flow = flows::create(router, reserve.id, reserve.request, path, reserve.position);
    if (!flow) {
        const Time delay = router.environment.network.classical.delay(context.self(), context.sender()).value();
        context.send(context.sender(), context.now() + delay, Refuse{reserve.flow, context.self()});
        return;
    }
    router.flows[*flow].flow_before = reserve.flow;
    const bool any_decoheres = reserve.decoheres || router.spec.memory.decoheres();
    if (router.flows[*flow].is_responder) {
        approve(router, context, *flow, any_decoheres);
    } else {
        tell_neighbour(router, context, *flow, towards_responder,
                       Reserve{reserve.request, reserve.id, reserve.position + 1, *flow, any_decoheres});
    }
}

void receive(RouterState& router, Context& context, Approve approval) {
    router.lanes[lane_of(approval.flow, towards_responder)].link.peer_lane = approval.lane;
    approve(router, context, approval.flow, approval.decoheres != 0);
}

void receive(RouterState& router, Context& context, Refuse refusal) {
    const Flow& flow = router.flows[refusal.flow];
    if (flow.is_initiator) {
        conclude(router, context, flow.id, flow.source, RequestStatus::too_few_memories, refusal.full_router);
    } else {
        tell_neighbour(router, context, refusal.flow, towards_initiator, Refuse{flow.flow_before, refusal.full_router});
    }
    flows::release(router, refusal.flow);
}

}  // namespace herald::repeater
