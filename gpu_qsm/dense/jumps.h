#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <vector>

#include "herald/gpu_qsm/circuit/catalog.h"

// On kets, the operator that a Kraus channel applies depends on the state. So each such channel is a task of its own.

namespace herald::qsm {

/// Writes what a task of a `Jump` reads: the uniform draw that picks an operator, and then the real and imaginary part
/// of every entry of each operator. `numbers` must have room for them.
void write_jump_numbers(double uniform, std::span<const Matrix> operators, double* numbers);

/// Cuts circuits at their Kraus channels.
class CircuitCutter {
  public:
    /// Instructions without measurements, and then a channel.
    struct Part {
        CircuitId before{};
        std::uint32_t earlier_draws = 0;  ///< How many random draws the earlier parts take.
        Instruction channel;
        std::uint32_t channel_draw = 0;  ///< How many draws come before that of `channel`.
    };

    /// A circuit as its parts, and then all its measurements.
    struct Cut {
        std::vector<Part> parts;  ///< Empty for a circuit without Kraus channels. The last has no channel.
        CircuitId measurements{};
    };

    /// Cuts the circuit with this id, or returns the cut that it made before.
    const Cut& cut(CircuitId id, const Circuit& circuit);

    /// Holds the circuits that the cuts name.
    [[nodiscard]] const Catalog& catalog() const { return catalog_; }

  private:
    Catalog catalog_;
    std::map<CircuitId, Cut> cuts_;
};

}  // namespace herald::qsm
