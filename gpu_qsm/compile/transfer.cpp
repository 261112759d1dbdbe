#include "herald/gpu_qsm/compile/transfer.h"

#include "herald/gpu_qsm/circuit/pauli.h"

namespace herald::qsm {
namespace {

/// A Pauli channel only scales each string: an error that does not commute with it changes its sign.
double eigenvalue(std::span<const double> weights, PauliString string) {
    double flipped = 0;
    for (PauliString error = 0; error < weights.size(); ++error) {
        if (!commute(error, string)) flipped += weights[error];
    }
    return 1 - 2 * flipped;
}

}  // namespace

Rows transfer_matrix(const Instruction& instruction) {
    const std::size_t qubits = instruction.qubits.size();
    Rows rows(pauli_strings(qubits));
    rows[0] = {{0, 1}};  // Every instruction keeps the trace.
    const auto add = [&](PauliString from, double weight, const Matrix& matrix) {
        const std::vector<double> image = pauli_coefficients(matrix * pauli_matrix(from, qubits) * adjoint(matrix));
        const double scale = weight / static_cast<double>(matrix.dimension());
        for (PauliString to = 1; to < rows.size(); ++to) {
            if (image[to] != 0) rows[to].push_back({from, scale * image[to]});
        }
    };
    for (PauliString from = 0; from < rows.size(); ++from) {
        for (const Matrix& matrix : instruction.operators) add(from, 1, matrix);
        if (from == 0) continue;  // The other kinds leave the fully mixed state alone.
        if (instruction.kind == Instruction::Kind::pauli_channel) {
            rows[from].push_back({from, eigenvalue(instruction.pauli_weights, from)});
        }
        for (const auto& [weight, matrix] : instruction.unitaries) add(from, weight, matrix);
    }
    for (Row& row : rows) canonicalize(row);
    return rows;
}

Rows transposed(const Rows& square) {
    Rows result(square.size());
    for (std::uint32_t i = 0; i < square.size(); ++i) {
        for (const Term& term : square[i]) result[term.column].push_back({i, term.weight});
    }
    return result;
}

}  // namespace herald::qsm
