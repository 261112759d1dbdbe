#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "herald/gpu_qsm/circuit/matrix.h"

// The table of standard gates. `Circuit`, the OpenQASM reader and the built-in protocols all take their gates from it,
// and a test checks the list in docs/circuits.md against it.

namespace herald::qsm {

/// The parameters of a gate, in radians and in OpenQASM's order.
using Angles = std::span<const double>;

/// One row of the table: a gate on one or two qubits, with the name and the matrix that it has in Qiskit.
struct StandardGate {
    std::string_view name;
    unsigned qubits;
    unsigned parameters;
    /// Returns the unitary for `parameters` angles. The first qubit is the most significant bit of an index.
    Matrix (*matrix)(Angles angles);
    std::vector<std::string_view> aliases{};  ///< Other names for the same gate.
};

/// Returns the gates of Qiskit's qelib1.inc on one or two qubits. The rows last as long as the program.
std::span<const StandardGate> standard_gates();

/// Returns the gate with this name or alias, in exactly this letter case. Throws `Error` if there is none.
const StandardGate& standard_gate(std::string_view name);

}  // namespace herald::qsm
