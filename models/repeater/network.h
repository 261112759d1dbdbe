#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "herald/gpu_qsm/circuit/types.h"
#include "herald/kernel/event_key.h"
#include "herald/models/repeater/purification_plan.h"
#include "herald/models/scenario/classical_channels.h"

namespace herald::plugins {
struct Definition;
}

namespace herald::repeater {

/// What routers and stations have in common.
struct NodeSpec {
    std::string name;
    std::uint64_t seed = 0;
    std::optional<std::uint32_t> group;
};

/// In seconds. `t2` is at most twice `t1`.
struct Relaxation {
    double t1 = 0;
    double t2 = 0;

    friend bool operator==(const Relaxation&, const Relaxation&) = default;
};

struct MemorySpec {
    double fidelity = 0;
    double efficiency = 0;
    Time rest;                               ///< Between two emissions of one memory.
    std::optional<Time> lifetime;            ///< From the first emission to the cut-off; at least 1 ps.
    std::array<double, 3> error_rates{};     ///< X, Y and Z errors a second. All zero where decoherence is off.
    std::optional<Relaxation> relaxation{};  ///< On top of those errors. T2 without T1 is among them, as Z errors.
};

struct RouterSpec : NodeSpec {
    std::uint32_t memories = 0;
    MemorySpec memory;
    double gate_fidelity = 1;
    double measurement_fidelity = 1;
    double swap_success = 1;
    double swap_degradation = 1;  ///< The value in force under the scenario's formalism.
};

struct DetectorSpec {
    double efficiency = 0;
    double dark_count = 0;  ///< In Hz.
    Time dead_time;         ///< At least 1 ps.
    Time resolution;        ///< At least 1 ps.
};

enum class Encoding : std::uint8_t { single_atom, single_heralded };

/// A fibre from a router to a station, and the classical way back.
struct Arm {
    NodeId router{};
    double length = 0;  ///< In metres.
    double transmittance = 1;
    Time photon_delay;  ///< At least 1 ps.
    Time report_delay;  ///< From the station to the router; at least 1 ps.
};

/// A station and the link that it serves.
struct LinkSpec : NodeSpec {
    std::array<Arm, 2> arms;  ///< The first arm's router has the name that sorts later, and leads.
    Encoding encoding = Encoding::single_atom;
    std::array<DetectorSpec, 2> detectors;
    double success_rate = 1;  ///< Of the single-heralded analyser.
    Time slot;                ///< One period of the slower of the two channels; at least 1 ps.
    double fidelity = 0;      ///< Of a fresh pair: the link's own value, or else the lower of the two memories'.
};

/// A way through the network. `links[i]`, an index into `Network::links`, joins `routers[i]` and `routers[i + 1]`.
struct Path {
    std::vector<NodeId> routers;
    std::vector<std::uint32_t> links;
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
    Time retry_delay;  ///< After a refusal; at least 1 ps.
};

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
    std::shared_ptr<const plugins::Definition> protocol{};  ///< What steers the swaps; null for the nested order.

    [[nodiscard]] std::size_t node_count() const { return routers.size() + links.size(); }
    [[nodiscard]] const RouterSpec& router(NodeId node) const { return routers[index_of(node)]; }
    [[nodiscard]] NodeId station(std::uint32_t link) const {
        return NodeId{static_cast<std::uint32_t>(routers.size()) + link};
    }
    [[nodiscard]] const NodeSpec& node(NodeId id) const {
        if (index_of(id) < routers.size()) return router(id);
        return links[index_of(id) - routers.size()];
    }
};

}  // namespace herald::repeater
