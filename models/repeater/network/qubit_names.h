#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "herald/models/hardware/pair_states.h"
#include "herald/models/repeater/network/network.h"

namespace herald::repeater {

using hardware::QubitNamer;

/// The qubit namers of every link of a network.
class QubitNames {
  public:
    explicit QubitNames(const Network& network);

    /// By arm.
    [[nodiscard]] const std::array<QubitNamer, 2>& of_link(std::uint32_t link) const { return namers_[link]; }

  private:
    std::vector<std::array<QubitNamer, 2>> namers_;
};

}  // namespace herald::repeater
