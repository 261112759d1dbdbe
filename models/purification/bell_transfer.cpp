#include "herald/models/purification/bell_transfer.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <map>

#include "herald/gpu_qsm/circuit/circuit.h"
#include "herald/gpu_qsm/circuit/pauli.h"
#include "herald/gpu_qsm/compile/transfer.h"

namespace herald::purify {
namespace {

using qsm::PauliString;

/// Row P of the matrix is what the observable P after the gate is before it.
struct TracedGate {
    std::vector<unsigned> pairs;
    qsm::Rows matrix;
};

/// An observable of one side before all its gates.
struct Origin {
    std::vector<double> coefficients;  ///< By Pauli string, whose digit i belongs to pair i.
    std::uint32_t gates = 0;           ///< The two-qubit gates on whose qubits it acts, on its way there.
};

qsm::Rows pauli_transfer(const Operation& gate) {
    qsm::Instruction instruction;
    instruction.kind = qsm::Instruction::Kind::mixture;
    instruction.qubits = gate.pairs;
    instruction.unitaries = {{1, gate.matrix}};
    return qsm::transfer_matrix(instruction);
}

/// The digits of `string` at `pairs`, the first of them most significant.
PauliString digits_at(PauliString string, const std::vector<unsigned>& pairs) {
    PauliString digits = 0;
    for (const unsigned pair : pairs) digits = digits << 2U | qsm::pauli_at(string, pair);
    return digits;
}

PauliString with_digits(PauliString string, const std::vector<unsigned>& pairs, PauliString digits) {
    for (auto pair = pairs.rbegin(); pair != pairs.rend(); ++pair, digits >>= 2U) {
        string = (string & ~(3U << (2 * *pair))) | (digits & 3U) << (2 * *pair);
    }
    return string;
}

/// The last gate is the first of `gates`.
Origin trace_back(PauliString observable, const std::vector<TracedGate>& gates, std::size_t pairs) {
    Origin origin{std::vector<double>(qsm::pauli_strings(pairs))};
    origin.coefficients[observable] = 1;
    for (const TracedGate& gate : gates) {
        std::vector<double> before(origin.coefficients.size());
        bool acts = false;
        for (PauliString string = 0; string < before.size(); ++string) {
            if (origin.coefficients[string] == 0) continue;
            const PauliString digits = digits_at(string, gate.pairs);
            acts = acts || digits != 0;
            for (const qsm::Term& term : gate.matrix[digits]) {
                before[with_digits(string, gate.pairs, term.column)] += term.weight * origin.coefficients[string];
            }
        }
        origin.coefficients = std::move(before);
        if (acts && gate.pairs.size() == 2) ++origin.gates;
    }
    return origin;
}

/// The value of a string at both sides of perfect pairs: YY is -1 on Φ+.
double on_perfect_pairs(PauliString string) {
    return std::popcount(string >> 1U & ~string & 0x55555555U) % 2 == 0 ? 1 : -1;
}

/// From a pair's weights to the values of II, XX, -YY and ZZ. Done twice, it multiplies by 4.
BellWeights walsh(const BellWeights& w) {
    return {w[0] + w[1] + w[2] + w[3], w[0] + w[1] - w[2] - w[3], w[0] - w[1] + w[2] - w[3], w[0] - w[1] - w[2] + w[3]};
}

double power(double base, std::uint32_t exponent) {
    double result = 1;
    for (; exponent > 0; --exponent) result *= base;
    return result;
}

}  // namespace

std::vector<unsigned> measured_pairs(const Stage& stage) {
    std::vector<unsigned> pairs;
    for (const Operation& operation : stage.operations) {
        if (operation.kind == Operation::Kind::measure && operation.side == Side::a)
            pairs.push_back(operation.pairs[0]);
    }
    std::ranges::sort(pairs);
    return pairs;
}

BellTransfer::BellTransfer(const Stage& stage) {
    std::array<std::vector<TracedGate>, 2> gates;
    for (const Operation& operation : stage.operations) {
        if (operation.kind != Operation::Kind::gate) continue;
        qsm::Rows matrix = pauli_transfer(operation);
        const bool clifford = std::ranges::all_of(matrix, [](const qsm::Row& row) { return row.size() == 1; });
        if (!clifford && non_clifford_gate_.empty()) non_clifford_gate_ = operation.name;
        gates[static_cast<std::size_t>(operation.side)].push_back({operation.pairs, std::move(matrix)});
    }
    for (std::vector<TracedGate>& of_side : gates) std::ranges::reverse(of_side);
    const bool clifford = non_clifford_gate_.empty();
    keeps_bell_diagonal_ = clifford;

    const std::vector<unsigned> measured = measured_pairs(stage);
    unsigned kept = 0;
    while (kept < measured.size() && measured[kept] == kept) ++kept;

    // Agreement is the projection (II + ZZ) / 2 of each measured pair.
    const unsigned subsets = 1U << measured.size();
    std::map<Factors, double> terms;
    for (unsigned number = 0; number < 4 * subsets; ++number) {
        const unsigned output = number % 4;
        const unsigned subset = number / 4;
        PauliString observable = output << (2 * kept);
        for (std::size_t k = 0; k < measured.size(); ++k) {
            if ((subset >> k & 1U) != 0) observable |= qsm::pauli_z << (2 * measured[k]);
        }
        const Origin a = trace_back(observable, gates[0], stage.inputs.size());
        const Origin b = trace_back(observable, gates[1], stage.inputs.size());

        Factors factors{static_cast<std::uint8_t>(output), static_cast<std::uint8_t>(std::popcount(subset))};
        if (clifford) factors.gates = {a.gates, b.gates};
        bool mirrored = false;
        for (; factors.inputs < a.coefficients.size(); ++factors.inputs) {
            const double both = a.coefficients[factors.inputs] * b.coefficients[factors.inputs];
            if (both == 0) continue;
            terms[factors] += both * on_perfect_pairs(factors.inputs) * on_perfect_pairs(observable) / (4 * subsets);
            mirrored = true;
        }
        keeps_bell_diagonal_ = keeps_bell_diagonal_ && mirrored;
    }
    terms_.assign(terms.begin(), terms.end());
}

BellWeights BellTransfer::operator()(std::span<const BellWeights> inputs, const std::array<SideNoise, 2>& noise) const {
    std::array<BellWeights, max_pairs> values;
    std::ranges::transform(inputs, values.begin(), walsh);
    const double read_right = (2 * noise[0].measurement_fidelity - 1) * (2 * noise[1].measurement_fidelity - 1);
    const bool noisy = read_right != 1 || noise[0].gate_fidelity != 1 || noise[1].gate_fidelity != 1;

    BellWeights sums{};
    for (const auto& [factors, coefficient] : terms_) {
        double product = coefficient;
        if (noisy) {
            product *= power(read_right, factors.measurements) * power(noise[0].gate_fidelity, factors.gates[0]) *
                       power(noise[1].gate_fidelity, factors.gates[1]);
        }
        PauliString paulis = factors.inputs;
        for (std::size_t pair = 0; pair < inputs.size(); ++pair, paulis >>= 2U) product *= values[pair][paulis & 3U];
        sums[factors.output] += product;
    }
    BellWeights weights = walsh(sums);
    for (double& weight : weights) weight = std::max(weight, 0.0);
    return weights;
}

}  // namespace herald::purify
