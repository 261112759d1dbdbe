#pragma once

#include <array>
#include <optional>

#include "herald/gpu_qsm/circuit/catalog.h"
#include "herald/models/hardware/bsm.h"

namespace herald::hardware {

/// The chances of I, X, Y and Z: of a Pauli channel, or of the error on one half of a pair that should be Φ+.
using PauliWeights = std::array<double, 4>;

/// The weights of a Werner state, whose three errors are equally likely.
PauliWeights werner(double fidelity);

/// The weights of one error after the other.
PauliWeights compose(const PauliWeights& a, const PauliWeights& b);

/// Adds to `weights` the Pauli errors of one half that waits in `memory` for `duration`. T1 is left out.
void decohere(PauliWeights& weights, const MemorySpec& memory, Time duration);

/// Adds to `catalog` the noise on a qubit that waits in `memory`. Returns nothing if the memory does not decohere.
std::optional<qsm::NoiseId> add_idle_noise(qsm::Catalog& catalog, const MemorySpec& memory);

/// The states that a heralded attempt can leave in two memories.
struct HeraldedStates {
    qsm::PreparationId genuine{};
    qsm::PreparationId false_unlike{};  ///< After a false herald, when one memory emitted in each round.
    qsm::PreparationId false_alike{};   ///< After a false herald, when both emitted in the same round.

    /// The state after an attempt. `truth` is the bitwise or of `Report::truth` over its rounds.
    [[nodiscard]] qsm::PreparationId state_after(std::uint8_t truth) const {
        if ((truth & Report::false_click) == 0) return genuine;
        return (truth & Report::emitted_alike) != 0 ? false_alike : false_unlike;
    }
};

/// Adds to `catalog` the states of a link whose genuine pairs are Werner states of `fidelity`.
HeraldedStates add_heralded_states(qsm::Catalog& catalog, Encoding encoding, double fidelity);

/// Names the qubits that one link makes at one of its nodes. Both nodes work out both names, and no name comes
/// twice: a memory is a site, and the node's links take turns in its serial numbers.
struct QubitNamer {
    std::uint32_t first_site = 0;  ///< The site of the node's first memory.
    std::uint32_t port = 0;        ///< The link's place among the node's links.
    std::uint32_t ports = 0;       ///< The number of those links.

    /// `round` must differ for each pair of the link. Throws `std::overflow_error` if the serial numbers have run out.
    [[nodiscard]] qsm::Qubit name(MemoryIndex memory, std::uint64_t round) const;
};

}  // namespace herald::hardware
