#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "herald/gpu_qsm/circuit/types.h"
#include "herald/models/hardware/specs.h"
#include "herald/models/repeater/network/purification_plan.h"
#include "herald/models/routes/fibre_map.h"
#include "herald/models/scenario/classical_channels.h"
#include "herald/models/scenario/topology.h"

namespace herald::plugins {
struct Definition;
}

namespace herald::repeater {

using hardware::Arm;
using hardware::Encoding;
using routes::Path;

/// A memory's place in its router.
using Slot = hardware::MemoryIndex;

/// A fixed request's place in the scenario. Random requests have larger numbers.
using RequestId = std::uint64_t;

struct RouterSpec : NodeInfo, hardware::ProcessorSpec {
    double swap_success = 1;
    double swap_degradation = 1;  ///< The value in force under the scenario's formalism.
};

/// A station and the link that it serves.
struct LinkSpec : NodeInfo, hardware::BsmSpec {
    std::array<Arm, 2> arms;  ///< The first arm's router has the name that sorts later, and leads.
    Time slot;                ///< One period of the slower of the two channels; at least 1 ps.
    double fidelity = 0;      ///< Of a fresh pair: the link's own value, or else the lower of the two memories'.
};

/// What an initiator asks for.
struct Request {
    NodeId initiator{};
    NodeId responder{};
    Time request_time;
    Time start_time;
    Time end_time;  ///< Later than `start_time`.
    std::uint32_t memories = 0;
    double fidelity = 0;
};

enum class RequestStatus : std::uint8_t { unanswered, approved, late, no_route, too_few_memories };

/// Why a router had too few free memories.
enum class Shortage : std::uint8_t {
    booked,      ///< Approved requests had them.
    unapproved,  ///< There would have been enough, but for requests that were still on their way.
    too_small,   ///< The router has too few in all.
};

/// How a request has fared.
struct RequestAnswer {
    RequestStatus status = RequestStatus::unanswered;
    Shortage shortage = Shortage::booked;  ///< This and the next have meaning under `too_few_memories`.
    NodeId full_router{};
};

struct FixedRequest : Request {
    Path path;  ///< The given path, or the shortest. Empty where no fibre joins the two routers.
};

/// Both bounds are included.
template <class T>
struct Range {
    T low{};
    T high{};
};

/// A source of traffic in which each of `routers` keeps asking another of them for pairs.
struct RandomRequests {
    std::vector<NodeId> routers;  ///< At least two.
    Range<Time> lead_time;        ///< From asking to the start.
    Range<Time> duration;
    Range<std::uint32_t> memories;
    Range<double> fidelity;
    Range<Time> retry_delay;  ///< From a refusal to the next try; at least 1 ps.
};

/// Which pairs between the same two routers may be purified together.
enum class Pairing : std::uint8_t { equal, any };

/// A checked scenario. Routers are nodes 0 to `routers.size()` - 1, and the stations follow in the order of `links`.
/// Every classical channel that the workload can need exists.
struct Network {
    qsm::Formalism formalism = qsm::Formalism::ket_vector;
    std::optional<Time> stop_time;  ///< Always there when `random_requests` is not empty.
    std::vector<RouterSpec> routers;
    std::vector<LinkSpec> links;
    ClassicalChannels classical;  ///< Between routers.
    std::vector<FixedRequest> requests;
    std::vector<RandomRequests> random_requests;
    PurificationPlan purification{};
    Pairing pairing = Pairing::equal;
    /// After this many refusals in a row, a poll for a free memory is skipped; with 0, never. It changes no result.
    /// Skipping slows a router's other events a little, so a short wait is quicker to simulate message by message.
    std::uint8_t refusals_before_skipping = 32;
    std::shared_ptr<const plugins::Definition> protocol{};  ///< Decides on swaps; null for the nested order.

    [[nodiscard]] std::size_t node_count() const { return routers.size() + links.size(); }
    [[nodiscard]] const RouterSpec& router(NodeId node) const { return routers[index_of(node)]; }
    [[nodiscard]] NodeId station(std::uint32_t link) const {
        return NodeId{static_cast<std::uint32_t>(routers.size()) + link};
    }
    [[nodiscard]] const NodeInfo& node(NodeId id) const {
        if (index_of(id) < routers.size()) return router(id);
        return links[index_of(id) - routers.size()];
    }
};

}  // namespace herald::repeater
