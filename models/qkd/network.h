#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "herald/models/hardware/specs.h"
#include "herald/models/scenario/topology.h"

namespace herald::qkd {

using hardware::DetectorSpec;

struct SourceSpec {
    double frequency = 1;  ///< Pulses a second.
    double mean_photons = 0;
    double phase_error = 0;
};

/// A quantum channel, with a source and two detectors of its own, and the classical ways beside it.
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
    Time to_sender;    ///< And back.
};

/// What becomes of sifted bits, in every session.
struct Protocol {
    bool post_processing = true;
    std::uint32_t key_size = 0;     ///< In bits.
    std::uint32_t block_size = 0;   ///< Sifted bits that are processed together.
    std::uint32_t sample_size = 0;  ///< Those of a block that are disclosed. At least 1.
    std::uint32_t cascade_passes = 0;
    std::uint32_t pool_size = 0;  ///< In keys.
};

/// One hop of a request's path.
struct Leg {
    std::uint32_t request = 0;
    std::uint32_t session = 0;  ///< Whose keys are the pads.
    NodeId from{};
    NodeId to{};
};

/// A wish for keys that two nodes share.
struct KeyRequest {
    NodeId initiator{};
    NodeId responder{};
    Time start_time;
    std::optional<std::uint64_t> keys;  ///< If absent, without end.
    std::uint64_t window = 1;           ///< The most keys that are on their way.
    std::uint32_t first_leg = 0;
    std::uint32_t last_leg = 0;
};

/// A checked scenario.
struct Network {
    Time stop_time;
    Protocol protocol;
    std::vector<NodeInfo> nodes;
    std::vector<Session> sessions;
    std::vector<KeyRequest> requests;
    std::vector<Leg> legs;  ///< Those of each request in a row, from its initiator on.

    [[nodiscard]] const std::string& name(NodeId node) const { return nodes[index_of(node)].name; }

    /// Of a classical message from one end of a session to the other.
    [[nodiscard]] Time delay(std::uint32_t session, NodeId from) const {
        return from == sessions[session].sender ? sessions[session].to_receiver : sessions[session].to_sender;
    }
};

}  // namespace herald::qkd
