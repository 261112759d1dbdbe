#include "herald/gpu_qsm/backend/elements.h"
#include "herald/gpu_qsm/compile/compile.h"

namespace herald::qsm {

std::vector<unsigned> PlacedCircuit::targets(const Instruction& instruction) const {
    std::vector<unsigned> result(instruction.qubits.rbegin(), instruction.qubits.rend());
    for (unsigned& target : result) target = positions[target];
    return result;
}

std::vector<unsigned> PlacedCircuit::measured() const {
    std::vector<unsigned> result;
    for (const Instruction& instruction : instructions) {
        if (instruction.kind == Instruction::Kind::measure) result.push_back(positions[instruction.qubits[0]]);
    }
    return result;
}

std::vector<unsigned> PlacedCircuit::kept() const {
    const std::uint32_t gone = mask_of(measured());
    std::vector<unsigned> result;
    for (unsigned position = 0; position < shape.qubits(); ++position) {
        if ((gone >> position & 1U) == 0) result.push_back(position);
    }
    return result;
}

}  // namespace herald::qsm
