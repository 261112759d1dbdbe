#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "herald/kernel/event_key.h"

/// The physical devices that several families of networks share.
namespace herald::hardware {

/// A memory's place in its node.
using MemoryIndex = std::uint32_t;

/// The times T1 and T2 of a qubit, in seconds. `t2` is at most twice `t1`.
struct RelaxationTimes {
    double t1 = 0;
    double t2 = 0;

    friend bool operator==(const RelaxationTimes&, const RelaxationTimes&) = default;
};

/// A quantum memory that emits photons entangled with its qubit.
struct MemorySpec {
    double fidelity = 0;                  ///< The fidelity of a fresh pair.
    double efficiency = 0;                ///< The chance that an emitted photon enters the fibre.
    Time rest;                            ///< The least time between two emissions.
    std::optional<Time> lifetime;         ///< From the first emission to the cut-off; at least 1 ps.
    std::array<double, 3> error_rates{};  ///< X, Y and Z errors a second. T2 without T1 is among them, as Z errors.
    std::optional<RelaxationTimes> relaxation{};  ///< Acts on top of those errors.

    [[nodiscard]] bool decoheres() const { return relaxation || error_rates != std::array<double, 3>{}; }
};

/// The equal memories of a node, and the gates and measurements that act on them.
struct ProcessorSpec {
    std::uint32_t memories = 0;
    MemorySpec memory;
    double gate_fidelity = 1;         ///< The chance that a two-qubit gate does not leave its qubits fully mixed.
    double measurement_fidelity = 1;  ///< The chance that a measurement reports the right bit.
};

/// A single-photon detector.
struct DetectorSpec {
    double efficiency = 0;
    double dark_count = 0;  ///< In Hz.
    Time dead_time;         ///< At least 1 ps.
    Time resolution;        ///< At least 1 ps.
};

/// How a link heralds a pair: in the two rounds of Barrett–Kok, or in one round with a photon from each end.
enum class Encoding : std::uint8_t { single_atom, single_heralded };

/// A device for Bell-state measurements on two photons.
struct BsmSpec {
    Encoding encoding = Encoding::single_atom;
    std::array<DetectorSpec, 2> detectors;
    double success_rate = 1;  ///< Under `single_heralded`, the chance that two photons go to different detectors.
};

/// A fibre from a node with memories to a BSM, and the classical channel back.
struct Arm {
    NodeId router{};
    double length = 0;  ///< In metres.
    double transmittance = 1;
    Time photon_delay;  ///< At least 1 ps.
    Time report_delay;  ///< From the BSM to the node; at least 1 ps.
};

}  // namespace herald::hardware
