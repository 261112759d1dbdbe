#include "herald/models/repeater/applications/random_traffic.h"

namespace herald::repeater {
namespace {

struct SourcesByRouter : EntriesByRouter {
    explicit SourcesByRouter(const Network& network) : EntriesByRouter(list(network)) {}

    static Entries list(const Network& network) {
        Entries entries;
        for (std::uint32_t index = 0; index < network.random_requests.size(); ++index) {
            for (const NodeId router : network.random_requests[index].routers) entries.emplace_back(router, index);
        }
        return entries;
    }
};

Time draw_from(Random& random, const Range<Time>& range) {
    return range.low + Time{static_cast<std::int64_t>(random.below((range.high - range.low).ps + 1))};
}

std::uint32_t draw_from(Random& random, const Range<std::uint32_t>& range) {
    return range.low + static_cast<std::uint32_t>(random.below(range.high - range.low + 1));
}

double draw_from(Random& random, const Range<double>& range) {
    return range.low + (range.high - range.low) * random.uniform();
}

}  // namespace

void RandomTraffic::start(Context& context) {
    memories_.environment().shared<SourcesByRouter>().for_each(
        context.self(), [&](std::uint32_t source) { context.schedule(Time{0}, Draw{source}); });
}

void RandomTraffic::answered(Context& context, RequestId id, std::uint32_t source, RequestAnswer answer) {
    Application::answered(context, id, source, answer);
    const Request& request = *statistics_.requests[id].request;
    if (answer.status == RequestStatus::approved) {
        context.schedule(std::max(request.end_time, context.now() + picosecond), Draw{source});
    } else {
        // A fixed delay draws nothing.
        const Range<Time>& range = memories_.network().random_requests[source].retry_delay;
        const Time delay = range.low == range.high ? range.low : draw_from(context.random(), range);
        context.schedule(context.now() + delay, Retry{source, request.responder, request.fidelity});
    }
}

void RandomTraffic::receive(Context& context, Draw draw) {
    const RandomRequests& ranges = memories_.network().random_requests[draw.source];
    NodeId responder = ranges.routers[context.random().below(ranges.routers.size() - 1)];
    if (responder == context.self()) responder = ranges.routers.back();
    receive(context, Retry{draw.source, responder, draw_from(context.random(), ranges.fidelity)});
}

void RandomTraffic::receive(Context& context, const Retry& retry) {
    const Network& network = memories_.network();
    const RandomRequests& ranges = network.random_requests[retry.source];
    Request request;
    request.initiator = context.self();
    request.responder = retry.responder;
    request.request_time = context.now();
    request.start_time = std::min(context.now() + draw_from(context.random(), ranges.lead_time), latest_time);
    request.end_time = request.start_time + std::max(draw_from(context.random(), ranges.duration), picosecond);
    request.memories = draw_from(context.random(), ranges.memories);
    request.fidelity = retry.fidelity;
    const RequestId id = network.requests.size() + requests_made_++ * network.routers.size() + index_of(context.self());
    submit(context, id, request, retry.source);
}

}  // namespace herald::repeater
