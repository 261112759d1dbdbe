#include "herald/gpu_qsm/dense/jumps.h"

#include <algorithm>
#include <utility>

namespace herald::qsm {

void write_jump_numbers(double uniform, std::span<const Matrix> operators, double* numbers) {
    *numbers++ = uniform;
    for (const Matrix& matrix : operators) {
        for (const Complex entry : matrix.entries()) {
            *numbers++ = entry.real();
            *numbers++ = entry.imag();
        }
    }
}

const CircuitCutter::Cut& CircuitCutter::cut(CircuitId id, const Circuit& circuit) {
    const auto [place, is_new] = cuts_.try_emplace(id);
    Cut& result = place->second;
    if (!is_new || !circuit.has_kraus()) return result;

    Circuit open(circuit.qubits());
    Circuit measurements(circuit.qubits());
    std::uint32_t draws = 0;
    std::uint32_t earlier_draws = 0;
    for (const Instruction& instruction : circuit.instructions()) {
        if (instruction.kind == Instruction::Kind::measure) {
            measurements.measure(instruction.qubits[0]);
        } else if (instruction.kind == Instruction::Kind::mixture) {
            open.mixture(instruction.unitaries, instruction.qubits);
            draws += instruction.unitaries.size() > 1 ? 1 : 0;
        } else if (instruction.kind == Instruction::Kind::pauli_channel) {
            open.pauli_channel(instruction.pauli_weights, instruction.qubits);
            draws += std::ranges::count_if(instruction.pauli_weights, [](double p) { return p > 0; }) > 1 ? 1 : 0;
        } else {
            const CircuitId before = catalog_.add(std::exchange(open, Circuit(circuit.qubits())));
            result.parts.push_back({before, earlier_draws, instruction, draws});
            earlier_draws = ++draws;
        }
    }
    result.parts.push_back({catalog_.add(open), earlier_draws, {}, draws});
    result.measurements = catalog_.add(measurements);
    return result;
}

}  // namespace herald::qsm
