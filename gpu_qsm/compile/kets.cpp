#include "herald/gpu_qsm/backend/elements.h"
#include "herald/gpu_qsm/compile/compile.h"
#include "herald/gpu_qsm/compile/sparse_gate.h"

namespace herald::qsm {
namespace {

/// Kets up to this size are vectorised across a batch.
constexpr unsigned max_small_ket_qubits = 6;

std::vector<WeightedUnitary> alternatives(const Instruction& instruction) {
    std::vector<WeightedUnitary> result = instruction.unitaries;
    for (PauliString string = 0; string < instruction.pauli_weights.size(); ++string) {
        const double weight = instruction.pauli_weights[string];
        if (weight > 0) result.push_back({weight, pauli_matrix(string, instruction.qubits.size())});
    }
    return result;
}

}  // namespace

Compiled<Evolve> compile_for_kets(const PlacedCircuit& circuit) {
    const unsigned part_bit = circuit.shape.qubits();
    Evolve evolve;
    evolve.amplitudes = true;
    evolve.small = circuit.shape.qubits() <= max_small_ket_qubits;
    evolve.longest = static_cast<std::uint32_t>(circuit.shape.size());

    StepList steps(part_bit + 1, evolve.small);
    auto next_draw = static_cast<std::uint32_t>(Draw::first_noise);
    for (const Instruction& instruction : circuit.instructions) {
        // Nothing acts on a qubit after its measurement, so all measurements can wait until the end.
        if (instruction.kind == Instruction::Kind::measure) continue;
        std::vector<unsigned> bits = circuit.targets(instruction);
        bits.push_back(part_bit);
        std::vector<SparseGate> gates;
        std::vector<double> weights;
        for (const auto& [weight, matrix] : alternatives(instruction)) {
            gates.push_back({real_form(matrix), bits});
            weights.push_back(weight);
        }
        if (gates.size() == 1) {
            steps.add(gates[0]);
        } else {
            steps.add_choice(gates, weights, Draw{next_draw++});
        }
    }
    evolve.steps = steps.finish();

    const std::vector<unsigned> kept = circuit.kept();
    if (kept.size() < circuit.shape.qubits()) {
        evolve.collapse = {circuit.measured(), mask_of(kept) | 1U << part_bit,
                           circuit.discards ? Draw::discard : Draw::outcome};
    }
    return {std::move(evolve), Shape::ket(static_cast<unsigned>(kept.size()))};
}

Compiled<Prepare> compile_for_kets(const Preparation& preparation) {
    Prepare prepare;
    double cumulative = 0;
    for (const auto& [weight, amplitudes] : preparation.kets()) {
        for (const Complex amplitude : amplitudes) prepare.states.push_back(amplitude.real());
        for (const Complex amplitude : amplitudes) prepare.states.push_back(amplitude.imag());
        prepare.cumulative.push_back(cumulative += weight);
    }
    return {std::move(prepare), Shape::ket(preparation.qubits())};
}

}  // namespace herald::qsm
