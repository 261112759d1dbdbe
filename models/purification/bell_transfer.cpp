#include "herald/models/purification/bell_transfer.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <map>

#include "herald/gpu_qsm/backend/elements.h"
#include "herald/gpu_qsm/circuit/circuit.h"
#include "herald/gpu_qsm/circuit/pauli.h"
#include "herald/gpu_qsm/compile/transfer.h"

namespace herald::purify {
namespace {

using qsm::PauliString;

/// Row P of the matrix is what the observable P after the gate is before it.
struct TracedGate {
    std::vector<unsigned> bits;  ///< Bit k of the matrix's index is bit `bits[k]` of a Pauli string.
    qsm::Rows matrix;
};

/// An observable of one side before all its gates.
struct TracedObservable {
    std::vector<double> coefficients;  ///< By Pauli string, whose digit i belongs to pair i.
    std::uint32_t gates = 0;           ///< The two-qubit gates on whose qubits it acts, on its way there.
};

qsm::Rows pauli_transfer(const Operation& gate) {
    return qsm::transfer_matrix({qsm::Instruction::Kind::mixture, gate.pairs, {{1, gate.matrix}}, {}});
}

/// The last gate is the first of `gates`.
TracedObservable trace_back(PauliString observable, const std::vector<TracedGate>& gates, std::size_t pairs) {
    TracedObservable traced{std::vector<double>(qsm::pauli_strings(pairs))};
    traced.coefficients[observable] = 1;
    for (const TracedGate& gate : gates) {
        std::vector<double> before(traced.coefficients.size());
        bool acts = false;
        for (PauliString string = 0; string < before.size(); ++string) {
            if (traced.coefficients[string] == 0) continue;
            const PauliString digits = qsm::extract(string, gate.bits);
            acts = acts || digits != 0;
            for (const qsm::Term& term : gate.matrix[digits]) {
                before[qsm::with_bits(string, gate.bits, term.column)] += term.weight * traced.coefficients[string];
            }
        }
        traced.coefficients = std::move(before);
        if (acts && gate.bits.size() == 4) ++traced.gates;
    }
    return traced;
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

BellTransfer::BellTransfer(const Stage& stage) {
    std::array<std::vector<TracedGate>, 2> gates;
    for (const Operation& operation : stage.operations) {
        if (operation.kind != Operation::Kind::gate) continue;
        qsm::Rows matrix = pauli_transfer(operation);
        const bool clifford = std::ranges::all_of(matrix, [](const qsm::Row& row) { return row.size() == 1; });
        if (!clifford && non_clifford_gate_.empty()) non_clifford_gate_ = operation.name;
        const std::vector<unsigned> positions(operation.pairs.rbegin(), operation.pairs.rend());
        gates[static_cast<std::size_t>(operation.side)].push_back({qsm::digit_bits(positions), std::move(matrix)});
    }
    for (std::vector<TracedGate>& of_side : gates) std::ranges::reverse(of_side);
    const bool clifford = non_clifford_gate_.empty();
    keeps_bell_diagonal_ = clifford;

    const std::vector<unsigned> measured = measured_pairs(stage);
    const unsigned kept = kept_pairs(stage).front();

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
        const TracedObservable a = trace_back(observable, gates[0], stage.inputs.size());
        const TracedObservable b = trace_back(observable, gates[1], stage.inputs.size());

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
