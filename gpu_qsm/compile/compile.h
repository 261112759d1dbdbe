#pragma once

#include <span>
#include <vector>

#include "herald/gpu_qsm/backend/program.h"
#include "herald/gpu_qsm/circuit/circuit.h"
#include "herald/gpu_qsm/circuit/idle_noise.h"
#include "herald/gpu_qsm/circuit/preparation.h"
#include "herald/gpu_qsm/compile/shape.h"

// Compiles catalog entries into programs on dense states. Each result depends only on the arguments, so it may be
// cached.

namespace herald::qsm {

/// A circuit together with the state that it acts on, and the position of each of its qubits in that state.
struct PlacedCircuit {
    std::span<const Instruction> instructions;
    std::vector<unsigned> positions;  ///< The position of each of the circuit's qubits.
    Shape shape;                      ///< The shape of the state, after any join.
    bool discards = false;            ///< Whether its measurements are discards, whose outcomes nobody learns.

    /// The positions of an instruction's qubits, in the order of the bits of its matrices' indices.
    [[nodiscard]] std::vector<unsigned> targets(const Instruction& instruction) const;
    /// Returns the positions that are measured, in the order of the outcome's bits.
    [[nodiscard]] std::vector<unsigned> measured() const;
    /// Returns the positions that are not measured. They ascend, which is their order in the resulting state.
    [[nodiscard]] std::vector<unsigned> kept() const;
};

/// Work for a back end, and the shape of the state that it leaves.
template <class Work>
struct Compiled {
    Work work;
    Shape output;
};

/// Compiles a circuit for a ket. The circuit must have no Kraus channel; the caller runs each of those as a `Jump`.
Compiled<Evolve> compile_for_kets(const PlacedCircuit& circuit);
/// Compiles a preparation that draws one of its kets. Its first qubit takes the highest position.
Compiled<Prepare> compile_for_kets(const Preparation& preparation);

/// These compile for a density matrix or a Bell-diagonal state. They throw `Error` if the formalism cannot represent
/// the result.
Compiled<Evolve> compile_for_mixed(const PlacedCircuit& circuit, Formalism formalism);
Compiled<Prepare> compile_for_mixed(const Preparation& preparation, Formalism formalism);

/// Compiles the conversion of a mixed state to the full shape, which damping needs.
Compiled<Evolve> compile_widening(const Shape& shape);
/// Compiles idle noise on one qubit of a mixed state. The shape must be full if the noise has damping.
Decay compile_decay(const IdleNoise& noise, const Shape& shape, unsigned position);

}  // namespace herald::qsm
