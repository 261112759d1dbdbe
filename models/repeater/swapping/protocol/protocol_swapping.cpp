#include "herald/models/repeater/swapping/protocol/protocol_swapping.h"

#include <bit>

#include "herald/models/repeater/network/path_cache.h"

namespace herald::repeater {
namespace {

/// The paths of a worker's open sessions. Each is worked out once, as that takes the square of its length.
using SessionPaths = std::map<RequestId, std::weak_ptr<const SessionPath>>;

/// A notice gains at least one position with each hop. So on a path of n links, every router that still holds a half
/// has heard of another's leaving, or of the deadline that took it, within 2n hops. What was sent before that arrives
/// within n more, and a `CompletionNotice` within one.
Time longest_notice_delay(const Network& network, const Path& path) {
    Time hop;
    for (const NodeId from : path.routers) {
        for (const NodeId to : path.routers) {
            if (from != to) hop = std::max(hop, network.classical.delay(from, to).value());
        }
    }
    for (const std::uint32_t link : path.links) {
        for (const Arm& arm : network.links[link].arms) hop = std::max(hop, arm.report_delay + picosecond);
    }
    const auto hops = static_cast<std::int64_t>(4 * path.links.size());
    return hop.ps > latest_time.ps / hops ? latest_time : Time{hop.ps * hops};
}

}  // namespace

/// The partners are the neighbour and, at an end, the far end, with which a whole pair may be purified.
void ProtocolSwapping::attach(std::uint32_t reservation, const Path& path) {
    Reservation& own = memories_.reservation(reservation);
    // Swaps come in any order, and so round differently.
    own.estimates_vary = true;
    for (const Side side : both_sides) {
        if (!own.has(side)) continue;
        add_partner(reservation, side, path, own.neighbour(side));
        if (own.is_end() && own.links > 1) add_partner(reservation, side, path, own.links - own.position);
    }
}

void ProtocolSwapping::open(Context& context, std::uint32_t reservation) {
    Environment& environment = memories_.environment();
    const Reservation& own = memories_.reservation(reservation);
    std::weak_ptr<const SessionPath>& known = environment.shared<SessionPaths>()[own.id];
    std::shared_ptr<const SessionPath> path = known.lock();
    if (!path) {
        const Path& route = environment.shared<PathCache>().of(own.id, own.request);
        known = path = std::make_shared<const SessionPath>(
            SessionPath{route.routers, longest_notice_delay(environment.network, route)});
    }
    entry_at(sessions_, reservation) =
        std::make_unique<ProtocolSession>(*this, memories_, purifier_, reservation, path);
    sessions_[reservation]->notify(context, {protocol::binary::Event::Kind::start});
}

void ProtocolSwapping::close(Context& context, std::uint32_t reservation) {
    SwapPolicy::close(context, reservation);
    sessions_[reservation]->close(context);
    sessions_[reservation].reset();
    auto& paths = memories_.environment().shared<SessionPaths>();
    if (const auto path = paths.find(memories_.reservation(reservation).id); path->second.expired()) paths.erase(path);
}

void ProtocolSwapping::advance(Context& context, Slot slot, Turn turn) {
    // The protocol has no say over the pairs of a one-link path, nor over whole pairs that have been purified.
    if (memories_[slot].level > 0 || memories_.reservation_at(slot).links == 1)
        return deliver_agreed(context, slot, turn);
    session_at(slot).offer(context, slot);
}

void ProtocolSwapping::expire(Context& context, Slot slot) {
    if (memories_[slot].owner() == Owner::swap_policy) return session_at(slot).expire(context, slot);
    SwapPolicy::expire(context, slot);
}

void ProtocolSwapping::receive(Context& context, const ProtocolNote& message) {
    const auto session = std::ranges::find_if(
        sessions_, [&](const auto& each) { return each && each->reservation().id == message.request; });
    if (session == sessions_.end()) throw std::logic_error("a router got a note for a request that it does not serve");
    using Kind = protocol::binary::Event::Kind;
    const auto note = std::bit_cast<protocol::Note>(message.note);
    (*session)->notify(context,
                       {.kind = message.from == (*session)->reservation().position ? Kind::timer : Kind::message,
                        .from = static_cast<std::int32_t>(message.from),
                        .note = &note});
}

}  // namespace herald::repeater
