#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <vector>

#include "herald/gpu_qsm/circuit/catalog.h"

// On kets, the operator that a Kraus channel applies depends on the state. So each such channel is a task of its own.

namespace herald::qsm {

/// Writes the numbers of a task of a `Jump`.
void write_jump_numbers(double uniform, std::span<const Matrix> operators, double* numbers);

/// Cuts circuits at their Kraus channels.
class CircuitCutter {
  public:
    /// Instructions without measurements, and then a channel.
    struct Part {
        CircuitId before{};
        std::uint32_t earlier_draws = 0;  ///< Taken by the channels of earlier parts.
        Instruction channel;
        std::uint32_t channel_draw = 0;  ///< Counted in the same way.
    };

    struct Cut {
        std::vector<Part> parts;  ///< Empty for a circuit without Kraus channels. The last has no channel.
        CircuitId measurements{};
    };

    const Cut& cut(CircuitId id, const Circuit& circuit);

    /// Holds the circuits that the cuts name.
    [[nodiscard]] const Catalog& catalog() const { return catalog_; }

  private:
    Catalog catalog_;
    std::map<CircuitId, Cut> cuts_;
};

}  // namespace herald::qsm
