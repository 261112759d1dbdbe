#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "herald/models/hardware/specs.h"
#include "herald/models/scenario/topology.h"

namespace herald::qkd {

using hardware::DetectorSpec;

/// A pulsed laser whose pulses hold a Poisson number of photons.
struct SourceSpec {
    double frequency = 1;  ///< Pulses a second.
    double mean_photons = 0;
    double phase_error = 0;
};

/// A BB84 session: a quantum channel with a source and two detectors of its own, and a classical channel in each
/// direction.
struct Session {
    NodeId sender{};
    NodeId receiver{};
    SourceSpec source;
    std::array<DetectorSpec, 2> detectors;  ///< By the bit that a click stands for.
    double transmittance = 1;
    double polarization_fidelity = 1;
    double intercepted_share = 0;
    Time photon_delay;
    Time to_receiver;  ///< The classical delay from the sender.
    Time to_sender;    ///< The classical delay from the receiver.
};

/// The post-processing of sifted bits, which is the same in every session.
struct Protocol {
    bool post_processing = true;
    std::uint32_t key_size = 0;     ///< In bits.
    std::uint32_t block_size = 0;   ///< Sifted bits that are processed together.
    std::uint32_t sample_size = 0;  ///< Those of a block that are disclosed. At least 1.
    std::uint32_t cascade_passes = 0;
    std::uint32_t pool_size = 0;  ///< In keys.
};

/// One hop of a request's path.
struct Hop {
    std::uint32_t request = 0;
    std::uint32_t session = 0;  ///< The session whose keys are the pads on this hop.
    NodeId from{};
    NodeId to{};
};

/// A request for keys that two nodes share, through the trusted relays between them.
struct KeyRequest {
    NodeId initiator{};
    NodeId responder{};
    Time start_time;
    std::optional<std::uint64_t> keys;  ///< How many are asked for. If absent, there is no limit.
    std::uint64_t window = 1;           ///< The most keys that are on their way.
    std::uint32_t first_hop = 0;        ///< This and `last_hop` are indices into `Network::hops`.
    std::uint32_t last_hop = 0;
};

/// A checked QKD scenario.
struct Network {
    Time stop_time;
    Protocol protocol;
    std::vector<NodeInfo> nodes;
    std::vector<Session> sessions;
    std::vector<KeyRequest> requests;
    std::vector<Hop> hops;  ///< Those of each request in a row, from its initiator on.

    [[nodiscard]] const std::string& name(NodeId node) const { return nodes[index_of(node)].name; }
};

/// The efficiency of the better of the two detectors.
double best_efficiency(const Session& session);

/// The mean number of photons in a pulse that cross the fibre and that the better detector would absorb.
double photons_per_pulse(const Session& session);

/// The chance of a dark count in the slot of one pulse.
double dark_chance(const Session& session);

/// The clicks a second, with dead time to first order. It is used for routing and load estimates, never for results.
double detection_rate(const Session& session);

}  // namespace herald::qkd
