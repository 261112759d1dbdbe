#include "herald/models/repeater/routing/routing.h"

#include "herald/models/repeater/network/path_cache.h"

namespace herald::repeater {
namespace {

/// Returns whether an approval would be back before the start. Then every router of the path is ready in time.
bool in_time(const Network& network, const Path& path, Time now, Time start) {
    Time back = now;
    for (std::size_t hop = 1; hop < path.routers.size() && back < start; ++hop) {
        back += network.classical.delay(path.routers[hop - 1], path.routers[hop]).value();
        back += network.classical.delay(path.routers[hop], path.routers[hop - 1]).value();
    }
    return back < start;
}

}  // namespace

const Path& Routing::path_of(RequestId id, const Request& request) {
    return memories_.environment().shared<PathCache>().of(id, request);
}

template <Message M>
void Routing::tell_neighbour(Context& context, std::uint32_t reservation, Side side, const M& message) {
    const Partner& neighbour = memories_.group(group_of(reservation, side)).partners.front();
    context.send(neighbour.node, context.now() + neighbour.delay_to, message);
}

/// Sets memories aside, and passes the request on or approves it. If too few are free, returns why.
std::optional<Shortage> Routing::reserve(Context& context, const Reserve& message, const Path& path) {
    const Reservation wanted{message.request, message.id, message.position,
                             static_cast<std::uint32_t>(path.links.size()), &parts_.application(message.application)};
    const std::optional<std::uint32_t> number = memories_.reserve(wanted);
    if (!number) return memories_.shortage_for(wanted);

    Hop& hop = entry_at(hops_, *number) = {.application = message.application, .origin = message.reservation};
    for (const Side side : both_sides) {
        if (!wanted.has(side)) continue;
        hop.links[side] = path.links[std::min(wanted.position, wanted.neighbour(side))];
        memories_.group(group_of(*number, side)).policy = &parts_.swap_policy();
    }
    parts_.swap_policy().attach(*number, path);

    const bool decoheres = message.decoheres || memories_.spec().memory.decoheres();
    if (wanted.is_responder()) {
        approve(context, *number, 0, decoheres);
    } else {
        tell_neighbour(
            context, *number, towards_responder,
            Reserve{message.request, message.id, message.application, message.position + 1, *number, decoheres});
    }
    return std::nullopt;
}

void Routing::approve(Context& context, std::uint32_t reservation, std::uint32_t peer_group, bool decoheres) {
    Reservation& own = memories_.reservation(reservation);
    const Hop hop = hops_[reservation];
    own.approved = true;
    own.decoheres = decoheres;
    own.estimates_vary |= decoheres;
    for (const Side side : both_sides) {
        if (!own.has(side)) continue;
        MemoryGroup& group = memories_.group(group_of(reservation, side));
        group.slack = context.slack();
        group.end = group.end - group.slack;
        LinkScheme& link = parts_.link_scheme(memories_.network().links[hop.links[side]]);
        link.attach(group_of(reservation, side), hop.links[side], context.self(), peer_group);
        group.link = &link;
    }
    // Only late messages can bring an approval after the start.
    const Time soonest = context.now() + picosecond;
    if (soonest < own.request.end_time) context.schedule(std::max(own.request.start_time, soonest), Open{reservation});
    context.schedule(std::max(own.request.end_time, soonest), Close{reservation});
    if (own.is_initiator()) {
        parts_.application(hop.application).answered(context, own.id, hop.origin, {RequestStatus::approved});
    } else {
        tell_neighbour(context, reservation, towards_initiator,
                       Approve{hop.origin, group_of(reservation, towards_initiator), decoheres});
    }
}

/// Stops the links of an open reservation, and records where the attempts of the one towards the responder went.
void Routing::record_counts(std::uint32_t reservation) {
    const Reservation& own = memories_.reservation(reservation);
    const auto link_on = [&](Side side) -> auto& { return memories_.network().links[hops_[reservation].links[side]]; };
    for (const Side side : both_sides) {
        if (own.has(side)) parts_.link_scheme(link_on(side)).detach(group_of(reservation, side));
    }
    if (own.is_responder()) return;
    MemoryGroup& group = memories_.group(group_of(reservation, towards_responder));
    for (const Slot slot : group.slots) {
        const Memory& memory = memories_[slot];
        if (memory.owner() == Owner::application) {
            ++group.counts[AttemptEnd::delivered];
        } else if (memory.owner() != Owner::link || memory.deadline != never) {
            ++group.counts[parts_.swap_policy().cause_of_loss(slot, memories_.pair(slot).estimated_to,
                                                              AttemptEnd::still_waiting)];
        }
    }
    const auto& arms = link_on(towards_responder).arms;
    memories_.environment().shared<CountsByRequest>()[own.id].add(
        {group.counts, group.counts, {arms[1].router, arms[0].router}});
}

void Routing::finish() {
    for (std::uint32_t reservation = 0; reservation < hops_.size(); ++reservation) {
        if (std::exchange(hops_[reservation].is_open, false)) record_counts(reservation);
    }
}

void Routing::vacate(Context& context, std::uint32_t reservation) {
    if (!std::exchange(hops_[reservation].is_open, false)) return;
    record_counts(reservation);
    memories_.vacate(context, reservation);
    parts_.swap_policy().close(context, reservation);
}

void Routing::submit(Context& context, RequestId id, const Request& request, std::uint32_t application,
                     std::uint32_t tag) {
    const auto refuse = [&](RequestStatus status, Shortage shortage = {}) {
        parts_.application(application).answered(context, id, tag, {status, shortage, context.self()});
    };
    const Path& path = path_of(id, request);
    if (path.routers.empty()) return refuse(RequestStatus::no_route);
    if (!in_time(memories_.network(), path, context.now(), request.start_time)) return refuse(RequestStatus::late);
    if (const auto shortage = reserve(context, {request, id, application, 0, tag}, path)) {
        refuse(RequestStatus::too_few_memories, *shortage);
    }
}

void Routing::receive(Context& context, const Reserve& message) {
    const std::optional<Shortage> shortage = reserve(context, message, path_of(message.id, message.request));
    if (!shortage) return;
    const Time delay = memories_.network().classical.delay(context.self(), context.sender()).value();
    context.send(context.sender(), context.now() + delay,
                 Refuse{message.reservation, context.self(), static_cast<std::uint32_t>(*shortage)});
}

void Routing::receive(Context& context, Approve approval) {
    approve(context, approval.reservation, approval.group, approval.decoheres != 0);
}

void Routing::receive(Context& context, Refuse refusal) {
    const Reservation& own = memories_.reservation(refusal.reservation);
    const Hop hop = hops_[refusal.reservation];
    if (!own.is_initiator()) {
        tell_neighbour(context, refusal.reservation, towards_initiator,
                       Refuse{hop.origin, refusal.full_router, refusal.shortage});
        return memories_.release(refusal.reservation);
    }
    const RequestId id = own.id;
    memories_.release(refusal.reservation);
    parts_.application(hop.application)
        .answered(context, id, hop.origin,
                  {RequestStatus::too_few_memories, static_cast<Shortage>(refusal.shortage), refusal.full_router});
}

void Routing::receive(Context& context, Open open) {
    hops_[open.reservation].is_open = true;
    for (const Side side : both_sides) {
        const std::uint32_t group = group_of(open.reservation, side);
        for (const Slot slot : memories_.group(group).slots) {
            // The reservation that had the memory ends at this very instant, and its own event comes later.
            if (memories_[slot].stage != unused) vacate(context, reservation_of(memories_[slot].group));
            memories_.start(context, slot, group);
        }
    }
    parts_.swap_policy().open(context, open.reservation);
}

void Routing::receive(Context& context, Close close) {
    vacate(context, close.reservation);
    memories_.release(close.reservation);
}

}  // namespace herald::repeater
