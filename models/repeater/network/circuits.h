#pragma once

#include <array>
#include <optional>
#include <vector>

#include "herald/gpu_qsm/circuit/catalog.h"
#include "herald/models/repeater/network/qubit_names.h"

namespace herald::repeater {

/// The circuits of a router, with its own noise in them.
struct RouterCircuits {
    qsm::CircuitId swap{};         ///< On the pair towards the initiator, then the other.
    std::uint32_t first_half = 0;  ///< For `CircuitSet::purification`.
    std::optional<qsm::NoiseId> decoherence;
};

/// How a network speaks to the state manager: its circuits, states and noise, and the names of its qubits.
class CircuitSet {
  public:
    explicit CircuitSet(const Network& network);

    [[nodiscard]] const qsm::Catalog& catalog() const { return catalog_; }
    [[nodiscard]] const RouterCircuits& router(NodeId node) const { return routers_[index_of(node)]; }
    [[nodiscard]] const hardware::HeraldedStates& link(std::uint32_t index) const { return links_[index]; }
    [[nodiscard]] const QubitNames& names() const { return names_; }
    [[nodiscard]] qsm::CircuitId twirl() const { return twirl_; }

    /// A router's half of a step, on the pairs in the step's order. Bit k of its outcome belongs to pair k + 1.
    [[nodiscard]] qsm::CircuitId purification(const RouterCircuits& circuits, std::size_t step,
                                              purify::Side side) const {
        return halves_[circuits.first_half + 2 * step + static_cast<std::size_t>(side)];
    }

    /// The Pauli that restores Φ+ after a swap whose outcome, 1 to 3, is not 0.
    [[nodiscard]] qsm::CircuitId correction(std::uint32_t outcome) const { return corrections_[outcome - 1]; }

  private:
    qsm::Catalog catalog_;
    qsm::CircuitId twirl_;
    std::array<qsm::CircuitId, 3> corrections_;
    std::vector<qsm::CircuitId> halves_;
    std::vector<RouterCircuits> routers_;
    std::vector<hardware::HeraldedStates> links_;
    QubitNames names_;
};

}  // namespace herald::repeater
