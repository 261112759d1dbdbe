#include "herald/models/repeater/resources/flows.h"

#include "herald/models/repeater/nesting.h"
#include "herald/models/repeater/protocols/generation.h"
#include "herald/models/repeater/resources/pairs.h"
#include "herald/models/repeater/steering/steering.h"

namespace herald::repeater {
namespace {

std::vector<Partner> partners_of(const Network& network, const Path& path, std::uint32_t position, Side side) {
    const auto last = static_cast<std::uint32_t>(path.routers.size() - 1);
    const auto outwards = [&](std::uint32_t from) {
        const SwapPartners joined = swap_partners(from, last);
        return side == towards_initiator ? joined.before : joined.after;
    };
    const std::uint32_t neighbour = side == towards_initiator ? position - 1 : position + 1;
    const auto swap_partner = [&] { return network.protocol ? neighbour : outwards(position); };
    const std::uint32_t furthest = position == 0 ? last : position == last ? 0 : swap_partner();
    const NodeId self = path.routers[position];

    std::vector<Partner> partners;
    for (std::uint32_t at = neighbour;; at = network.protocol ? furthest : outwards(at)) {
        const NodeId node = path.routers[at];
        partners.push_back(
            {node, network.classical.delay(self, node).value(), network.classical.delay(node, self).value()});
        if (at == furthest) return partners;
    }
}

Time lifetime_after_arrival(const Network& network, const Arm& arm) {
    const std::optional<Time>& lifetime = network.router(arm.router).memory.lifetime;
    return lifetime ? *lifetime - arm.photon_delay : latest_time;
}

Lane make_lane(RouterState& router, const Request& request, const Path& path, std::uint32_t position, Side side) {
    const Network& network = router.environment.network;
    Lane lane;
    const std::uint32_t index = path.links[side == towards_initiator ? position - 1 : position];
    lane.partners = partners_of(network, path, position, side);
    lane.states = router.environment.circuits.link(index);

    const LinkSpec& spec = network.links[index];
    const bool leads = spec.arms[0].router == path.routers[position];
    const Arm& own = spec.arms[leads ? 0 : 1];
    const Arm& peer = spec.arms[leads ? 1 : 0];
    lane.peer_report_delay = peer.report_delay;
    lane.raw_fidelity = spec.fidelity;
    lane.target_fidelity = request.fidelity;
    lane.delivers = position == 0 || position == path.links.size();
    lane.steered = network.protocol && path.links.size() > 1;
    lane.own_names = router.environment.circuits.names().of_link(index)[leads ? 0 : 1];
    lane.peer_names = router.environment.circuits.names().of_link(index)[leads ? 1 : 0];

    LinkEnd& link = lane.link;
    link.end = std::min(request.end_time, router.environment.stop_time);
    link.delay_to_peer = lane.partners.front().delay_to;
    link.photon_delay = own.photon_delay;
    link.peer_photon_delay = peer.photon_delay;
    link.last_report_delay = std::max(own.report_delay, peer.report_delay);
    link.lifetime = std::min(lifetime_after_arrival(network, own), lifetime_after_arrival(network, peer));
    link.rest = router.spec.memory.rest;
    link.peer_rest = network.router(peer.router).memory.rest;
    link.survival = router.spec.memory.efficiency * own.transmittance;
    if (!leads) link.slots = &router.slot_books.try_emplace(index, spec.slot).first->second;
    link.peer = peer.router;
    link.station = network.station(index);
    link.asks = side == towards_responder;
    link.leads = leads;
    link.encoding = spec.encoding;
    return lane;
}

/// Gives up the flow's memories, and the qubits in them.
void vacate(RouterState& router, Context& context, std::uint32_t flow) {
    if (!std::exchange(router.flows[flow].is_open, false)) return;
    for (const Side side : {towards_initiator, towards_responder}) {
        for (const Slot slot : router.lanes[lane_of(flow, side)].slots) {
            pairs::discard(router, context, slot);
            router.memories[slot].stage = Stage::unused;
        }
    }
    if (router.flows[flow].session) steering::close(router, context, flow);
}

}  // namespace

std::optional<std::uint32_t> flows::create(RouterState& router, RequestId id, const Request& request, const Path& path,
                                           std::uint32_t position) {
    if (router.spare_flows.empty()) {
        router.spare_flows.push_back(static_cast<std::uint32_t>(router.flows.size()));
        router.flows.emplace_back();
        router.lanes.resize(2 * router.flows.size());
    }
    const std::uint32_t number = router.spare_flows.back();
    Flow flow;
    flow.request = request;
    flow.id = id;
    flow.position = position;
    flow.is_initiator = position == 0;
    flow.is_responder = position + 1 == path.routers.size();

    const bool is_end = flow.is_initiator || flow.is_responder;
    const std::vector<Slot> slots =
        router.bookings.book(number, request.start_time, request.end_time, (is_end ? 1 : 2) * request.memories);
    if (slots.empty()) return std::nullopt;

    auto next = slots.begin();
    for (const Side side : {towards_initiator, towards_responder}) {
        if (side == towards_initiator ? flow.is_initiator : flow.is_responder) continue;
        Lane& lane = router.lanes[lane_of(number, side)] = make_lane(router, request, path, position, side);
        lane.slots.assign(next, next + request.memories);
        next += request.memories;
        if (!is_end) lane.swappable = SlotSet(lane.slots.front(), lane.slots.back());
    }
    if (is_end) flow.statistics = &router.environment.statistics.requests[id];
    router.flows[number] = flow;
    router.spare_flows.pop_back();

    const std::size_t size = std::max<std::size_t>(router.memories.size(), slots.back() + 1);
    router.memories.resize(size);
    router.pairs.resize(size);
    router.timers.resize(size, never);
    return number;
}

void flows::schedule(RouterState& router, Context& context, std::uint32_t flow) {
    for (const Side side : {towards_initiator, towards_responder}) {
        LinkEnd& link = router.lanes[lane_of(flow, side)].link;
        link.slack = context.slack();
        link.end = link.end - link.slack;
    }
    // Only late messages can bring an approval after the start.
    const Request& request = router.flows[flow].request;
    const Time soonest = context.now() + picosecond;
    if (soonest < request.end_time) context.schedule(std::max(request.start_time, soonest), Open{flow});
    context.schedule(std::max(request.end_time, soonest), Close{flow});
}

void flows::release(RouterState& router, std::uint32_t flow) {
    router.bookings.release(flow);
    for (const Side side : {towards_initiator, towards_responder}) router.lanes[lane_of(flow, side)] = {};
    router.spare_flows.push_back(flow);
}

void receive(RouterState& router, Context& context, Open open) {
    router.flows[open.flow].is_open = true;
    for (const Side side : {towards_initiator, towards_responder}) {
        const std::uint32_t lane = lane_of(open.flow, side);
        for (const Slot slot : router.lanes[lane].slots) {
            // The flow that had the memory ends at this very instant, and its own reminder comes later.
            if (router.memories[slot].stage != Stage::unused)
                vacate(router, context, flow_of(router.memories[slot].lane));
            router.memories[slot].lane = lane;
            generation::restart(router, context, slot);
        }
    }
    if (router.environment.network.protocol) steering::open(router, context, open.flow);
}

void receive(RouterState& router, Context& context, Close close) {
    vacate(router, context, close.flow);
    flows::release(router, close.flow);
}

}  // namespace herald::repeater
