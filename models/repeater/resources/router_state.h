#pragma once

#include <algorithm>
#include <unordered_map>
#include <vector>

#include "herald/models/repeater/bookings.h"
#include "herald/models/repeater/environment.h"
#include "herald/models/repeater/resources/flow.h"

namespace herald::repeater {

/// Everything that a router holds. The protocols are functions over this.
struct RouterState {
    RouterState(Environment& surroundings, NodeId id)
        : environment(surroundings),
          spec(surroundings.network.router(id)),
          circuits(surroundings.circuits.router(id)),
          bookings(spec.memories) {}

    // By slot. They grow to the highest slot that a flow has used.
    std::vector<Memory> memories;
    std::vector<Pair> pairs;

    std::vector<Lane> lanes;
    std::vector<Flow> flows;

    Environment& environment;
    const RouterSpec& spec;
    RouterCircuits circuits;

    std::vector<Time> timers;  ///< By slot: when the earliest of its expiry timers is due.
    std::vector<std::uint32_t> spare_flows;
    Bookings bookings;
    std::unordered_map<std::uint32_t, SlotBook> slot_books;  ///< By link, where this router follows.
    std::uint64_t random_requests_made = 0;

    Lane& lane(Slot slot) { return lanes[memories[slot].lane]; }
    Flow& flow(Slot slot) { return flows[flow_of(memories[slot].lane)]; }
    const Partner& partner(Slot slot) { return lane(slot).partners[memories[slot].level]; }

    /// No message about the slot's attempt or pair may be meant for this time or later.
    Time limit(Slot slot) { return lane(slot).link.limit(memories[slot].deadline); }

    /// Whether `end` is still here, at `stage`, and has not expired. A message about a pair may find it long gone.
    [[nodiscard]] bool holds(const PairEnd& end, Stage stage, Time now) const {
        return end.slot < memories.size() && memories[end.slot].stage == stage && now < memories[end.slot].deadline &&
               pairs[end.slot].qubit.serial() == end.qubit.serial();
    }

    [[nodiscard]] PairEnd own_end(Slot slot) const { return {slot, pairs[slot].qubit}; }
    [[nodiscard]] PairEnd far_end(Slot slot) const { return {memories[slot].peer, pairs[slot].partner_qubit}; }
};

}  // namespace herald::repeater
