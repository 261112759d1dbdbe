#include "herald/models/repeater/applications/requests.h"

#include "herald/models/repeater/protocols/reservation.h"

namespace herald::repeater {
namespace {

Time draw_from(Random& random, const Range<Time>& range) {
    return range.low + Time{static_cast<std::int64_t>(random.below((range.high - range.low).ps + 1))};
}

std::uint32_t draw_from(Random& random, const Range<std::uint32_t>& range) {
    return range.low + static_cast<std::uint32_t>(random.below(range.high - range.low + 1));
}

double draw_from(Random& random, const Range<double>& range) {
    return range.low + (range.high - range.low) * random.uniform();
}

void ask(RouterState& router, Context& context, std::uint32_t source, NodeId responder, double fidelity) {
    const Network& network = router.environment.network;
    const RandomRequests& ranges = network.random_requests[source];
    Request request;
    request.initiator = context.self();
    request.responder = responder;
    request.request_time = context.now();
    request.start_time = std::min(context.now() + draw_from(context.random(), ranges.lead_time), latest_time);
    request.end_time = request.start_time + std::max(draw_from(context.random(), ranges.duration), picosecond);
    request.memories = draw_from(context.random(), ranges.memories);
    request.fidelity = fidelity;

    const RequestId id =
        network.requests.size() + router.random_requests_made++ * network.routers.size() + index_of(context.self());
    reservation::submit(router, context, id, request, source);
}

}  // namespace

std::vector<Workload> workloads(const Network& network) {
    std::vector<Workload> all(network.routers.size());
    for (std::uint32_t index = 0; index < network.requests.size(); ++index) {
        all[index_of(network.requests[index].initiator)].fixed.push_back(index);
    }
    for (std::uint32_t index = 0; index < network.random_requests.size(); ++index) {
        for (const NodeId node : network.random_requests[index].routers) all[index_of(node)].random.push_back(index);
    }
    return all;
}

void requests::start(RouterState& router, Context& context, const Workload& workload) {
    for (const std::uint32_t index : workload.fixed) {
        context.schedule(router.environment.network.requests[index].request_time, Submit{index});
    }
    for (const std::uint32_t index : workload.random) context.schedule(Time{0}, Draw{index});
}

void requests::answered(RouterState& router, Context& context, std::uint32_t source, const Request& request,
                        bool approved) {
    if (approved) {
        context.schedule(std::max(request.end_time, context.now() + picosecond), Draw{source});
    } else {
        const Time delay = router.environment.network.random_requests[source].retry_delay;
        context.schedule(context.now() + delay, Retry{source, request.responder, request.fidelity});
    }
}

void receive(RouterState& router, Context& context, Submit submit) {
    reservation::submit(router, context, submit.request, router.environment.network.requests[submit.request], {});
}

void receive(RouterState& router, Context& context, Draw draw) {
    const RandomRequests& ranges = router.environment.network.random_requests[draw.source];
    NodeId responder = ranges.routers[context.random().below(ranges.routers.size() - 1)];
    if (responder == context.self()) responder = ranges.routers.back();
    ask(router, context, draw.source, responder, draw_from(context.random(), ranges.fidelity));
}

void receive(RouterState& router, Context& context, const Retry& retry) {
    ask(router, context, retry.source, retry.responder, retry.fidelity);
}

}  // namespace herald::repeater
