#pragma once

#include <span>
#include <string_view>

#include "herald/gpu_qsm/circuit/matrix.h"

namespace herald::purify::qasm {

using Angles = std::span<const double>;

/// A standard gate on one or two qubits. It is one operation of a protocol, and noise acts on it as a whole.
struct ElementaryGate {
    std::string_view name;
    unsigned parameters;
    unsigned qubits;
    qsm::Matrix (*matrix)(Angles angles);  ///< The first qubit is the most significant bit.
};

/// Those of Qiskit's qelib1.inc, and the language's own U and CX.
std::span<const ElementaryGate> elementary_gates();

/// Throws `std::logic_error` unless a gate of this name takes that many angles.
qsm::Matrix elementary_matrix(std::string_view name, Angles angles = {});

}  // namespace herald::purify::qasm
