#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "herald/gpu_qsm/circuit/types.h"
#include "herald/models/repeater/messages.h"

namespace herald::repeater {

/// Names the qubits that one link makes at one of its routers. Both routers work out both names, and no name comes
/// twice: a memory is a site, and the router's links take turns in its serial numbers.
struct QubitNamer {
    std::uint32_t first_site = 0;
    std::uint32_t port = 0;  ///< The link's place among the router's.
    std::uint32_t ports = 0;

    /// `round` is the station's count. Throws if the serial numbers have run out.
    [[nodiscard]] qsm::Qubit name(Slot slot, std::uint64_t round) const;
};

class QubitNames {
  public:
    explicit QubitNames(const Network& network);

    /// By arm.
    [[nodiscard]] const std::array<QubitNamer, 2>& of_link(std::uint32_t link) const { return namers_[link]; }

  private:
    std::vector<std::array<QubitNamer, 2>> namers_;
};

}  // namespace herald::repeater
