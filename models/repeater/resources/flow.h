#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "herald/models/repeater/circuits.h"
#include "herald/models/repeater/hardware/slot_book.h"
#include "herald/models/repeater/resources/memory.h"
#include "herald/models/repeater/resources/slot_set.h"
#include "herald/models/repeater/resources/waiting_room.h"

namespace herald::repeater {

struct RequestStatistics;
namespace steering {
struct Session;
}

/// The two directions along a path.
enum Side : std::uint32_t { towards_initiator = 0, towards_responder = 1 };

/// A router with which this one comes to share pairs.
struct Partner {
    NodeId node{};
    Time delay_to;
    Time delay_from;
};

/// What entanglement generation needs to know of one link, for one flow.
struct alignas(64) LinkEnd {
    Time end;    ///< Of the flow, or of the run if that comes first, less the slack.
    Time slack;  ///< By how much a message can be late.
    Time delay_to_peer;
    Time photon_delay;
    Time peer_photon_delay;
    Time last_report_delay;  ///< From the photons' arrival until both routers have the report.
    Time lifetime;           ///< From the first photons' arrival until the first of the two memories expires.
    Time rest;
    Time peer_rest;
    double survival = 0;        ///< The chance that emitted light reaches the station.
    SlotBook* slots = nullptr;  ///< The follower's.
    NodeId peer{};
    NodeId station{};
    std::uint32_t peer_lane = 0;  ///< Known to the router that asks.
    Slot first_free = no_slot;    ///< The free memories, oldest first, of the router that offers.
    Slot last_free = no_slot;
    bool asks = false;
    bool leads = false;
    Encoding encoding = Encoding::single_atom;

    /// A message that is meant for before this comes before `deadline`, and while the flow lasts.
    [[nodiscard]] Time limit(Time deadline) const { return std::min(deadline - slack, end); }
};

/// The memories that a flow has on one side of a router. Lane 2f + `Side` belongs to flow f.
struct Lane {
    LinkEnd link;
    QubitNamer own_names;
    QubitNamer peer_names;
    hardware::HeraldedStates states;
    Time peer_report_delay;
    double raw_fidelity = 0;
    double target_fidelity = 0;
    bool delivers = false;  ///< Whether the router is an end of the path.
    bool steered = false;   ///< Whether the link's pairs go to a protocol of <herald/protocol.h>.
    /// From the neighbour outwards, one step for each swap. The last is the router's own swap partner, or the far end.
    /// A steered lane has the neighbour alone, and at an end the far end too.
    std::vector<Partner> partners;
    SlotSet swappable;
    WaitingRoom unmatched;
    std::vector<Slot> slots;  ///< In rising order. None on the outer side of an end.
};

constexpr std::uint32_t lane_of(std::uint32_t flow, Side side) { return 2 * flow + side; }
constexpr std::uint32_t flow_of(std::uint32_t lane) { return lane / 2; }
constexpr Side side_of(std::uint32_t lane) { return Side{lane % 2}; }
constexpr std::uint32_t opposite(std::uint32_t lane) { return lane ^ 1U; }

/// A request as one router of its path knows it, from the reservation to the end.
struct Flow {
    Request request;
    RequestId id = 0;
    bool is_initiator = false;
    bool is_responder = false;
    bool estimates_vary = false;  ///< Whether pairs of one history may have different estimates.
    bool is_open = false;
    std::uint32_t position = 0;                  ///< The router's, on the path.
    std::uint32_t flow_before = 0;               ///< Its number at the neighbour nearer the initiator.
    std::optional<std::uint32_t> source;         ///< At the initiator, the random application that asked.
    RequestStatistics* statistics = nullptr;     ///< At the two ends.
    std::shared_ptr<steering::Session> session;  ///< While it is open, unless swaps are nested.
};

}  // namespace herald::repeater
