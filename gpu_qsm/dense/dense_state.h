#pragma once

#include <vector>

#include "herald/gpu_qsm/circuit/encoding.h"
#include "herald/gpu_qsm/compile/shape.h"
#include "herald/gpu_qsm/engine/log.h"

namespace herald::qsm {

/// A dense state on its way from a local QSM to the global one. Its qubits are listed by position.
struct DenseState final : ExportedState {
    explicit DenseState(Shape of) : shape(std::move(of)) {}
    /// Reads what `write` wrote. Throws `Error` unless it is a normalised state of the formalism on so many qubits.
    DenseState(WireReader& in, unsigned qubits, Formalism formalism);

    void write(ByteWriter& out) const override;

    Shape shape;
    std::vector<double> values;
};

}  // namespace herald::qsm
