#pragma once

#include <span>
#include <vector>

#include "herald/gpu_qsm/backend/program.h"
#include "herald/gpu_qsm/circuit/circuit.h"
#include "herald/gpu_qsm/circuit/idle_noise.h"
#include "herald/gpu_qsm/circuit/preparation.h"
#include "herald/gpu_qsm/compile/shape.h"

// Turns catalog entries into programs. The result depends on the arguments alone.

namespace herald::qsm {

/// A circuit at its place in a state.
struct PlacedCircuit {
    std::span<const Instruction> instructions;
    std::vector<unsigned> positions;  ///< Of each of the circuit's qubits.
    Shape shape;                      ///< Of the state, after any join.
    bool discards = false;            ///< Whether its measurements stand for discards, of which nobody learns.

    /// The positions of an instruction's qubits, in the order of the bits of its matrices' indices.
    [[nodiscard]] std::vector<unsigned> targets(const Instruction& instruction) const;
    /// In the order of the outcome's bits.
    [[nodiscard]] std::vector<unsigned> measured() const;
    /// The other positions, ascending, which is their order in the state that is left.
    [[nodiscard]] std::vector<unsigned> kept() const;
};

/// Work for a back end, and the shape of the state that it leaves.
template <class Work>
struct Compiled {
    Work work;
    Shape output;
};

/// The circuit has no Kraus channel: each of those is a `Jump`.
Compiled<Evolve> compile_for_kets(const PlacedCircuit& circuit);
/// The first qubit of a preparation is at the highest position.
Compiled<Prepare> compile_for_kets(const Preparation& preparation);

/// These throw `Error` if the formalism cannot represent the result.
Compiled<Evolve> compile_for_mixed(const PlacedCircuit& circuit, Formalism formalism);
Compiled<Prepare> compile_for_mixed(const Preparation& preparation, Formalism formalism);

/// Gives a mixed state every string, as damping needs.
Compiled<Evolve> compile_widening(const Shape& shape);
/// The shape is full if the noise has damping.
Decay compile_decay(const IdleNoise& noise, const Shape& shape, unsigned position);

}  // namespace herald::qsm
