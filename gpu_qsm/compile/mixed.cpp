#include <algorithm>
#include <map>
#include <optional>

#include <fmt/core.h>

#include "herald/gpu_qsm/backend/elements.h"
#include "herald/gpu_qsm/compile/compile.h"
#include "herald/gpu_qsm/compile/transfer.h"

namespace herald::qsm {
namespace {

/// A density matrix of more qubits keeps every string. That bounds the number of shapes, whatever the circuits.
constexpr unsigned max_compact_qubits = 4;
/// The most terms that a circuit may come to as one matrix.
constexpr std::size_t max_terms = 1U << 14U;

/// The coefficient of each string that may not be 0, as a sum over the numbers of the state before the circuit.
using Expansion = std::map<PauliString, Row>;

/// The shape in which a formalism stores a state with these strings.
Shape stored_shape(unsigned qubits, std::span<const PauliString> strings, Formalism formalism, std::string_view what) {
    Shape shape = Shape::spanning(qubits, strings);
    if (formalism == Formalism::density_matrix) {
        return shape.is_diagonal() && qubits <= max_compact_qubits ? shape : Shape::full(qubits);
    }
    if (!shape.is_diagonal()) {
        throw Error(
            fmt::format("the bell_diagonal formalism cannot represent {}, which is not a mixture over one stabilizer "
                        "basis; use density_matrix or ket_vector",
                        what));
    }
    return shape;
}

void add_scaled(Row& sum, const Row& row, double factor) {
    for (const Term& term : row) sum.push_back({term.column, factor * term.weight});
}

/// Follows the state's strings through the gates and channels. Gives up if they become too many.
std::optional<Expansion> expand(const PlacedCircuit& circuit) {
    Expansion expansion;
    for (std::uint32_t j = 0; j < circuit.shape.size(); ++j) expansion[circuit.shape.string_at(j)] = {{j, 1}};

    for (const Instruction& instruction : circuit.instructions) {
        if (instruction.kind == Instruction::Kind::measure) continue;
        const std::vector<unsigned> bits = digit_bits(circuit.targets(instruction));
        const Rows images = transposed(transfer_matrix(instruction));
        Expansion next;
        std::size_t terms = 0;
        for (const auto& [string, row] : expansion) {
            for (const Term& image : images[extract(string, bits)]) {
                add_scaled(next[with_bits(string, bits, image.column)], row, image.weight);
                terms += row.size();
            }
            if (terms > max_terms) return std::nullopt;
        }
        for (auto& entry : next) canonicalize(entry.second);
        std::erase_if(next, [](const auto& entry) { return entry.second.empty(); });
        expansion = std::move(next);
    }
    return expansion;
}

/// Which of the `measured` positions have Z in a string, one bit each. Nothing, if the string has no part in what is
/// left: X and Y never have, and Z only if somebody learns the outcome.
std::optional<std::uint32_t> z_pattern(PauliString string, std::span<const unsigned> measured, bool discards) {
    std::uint32_t pattern = 0;
    for (std::size_t k = 0; k < measured.size(); ++k) {
        const PauliString pauli = pauli_at(string, measured[k]);
        if (pauli == 0) continue;
        if (pauli != pauli_z || discards) return std::nullopt;
        pattern |= 1U << k;
    }
    return pattern;
}

/// One matrix, which gives the state that is left for each outcome in turn, scaled by its probability.
Compiled<Evolve> as_one_matrix(const PlacedCircuit& circuit, const Expansion& expansion, Formalism formalism) {
    const std::vector<unsigned> measured = circuit.measured();
    const std::vector<unsigned> kept_bits = digit_bits(circuit.kept());
    std::vector<PauliString> left;
    for (const auto& entry : expansion) {
        if (z_pattern(entry.first, measured, circuit.discards)) left.push_back(extract(entry.first, kept_bits));
    }
    Shape output =
        stored_shape(static_cast<unsigned>(kept_bits.size() / 2), left, formalism, "the result of a circuit");

    const std::uint32_t outcomes = circuit.discards ? 1 : 1U << measured.size();
    Rows rows(outcomes * output.size());
    for (const auto& [string, row] : expansion) {
        const auto pattern = z_pattern(string, measured, circuit.discards);
        const auto index = output.index_of(extract(string, kept_bits));
        if (!pattern || !index) continue;
        for (std::uint32_t outcome = 0; outcome < outcomes; ++outcome) {
            const double sign = std::popcount(outcome & *pattern) % 2 == 0 ? 1 : -1;
            add_scaled(rows[outcome * output.size() + *index], row, sign / outcomes);
        }
    }
    for (Row& row : rows) canonicalize(row);

    Evolve evolve;
    evolve.longest = static_cast<std::uint32_t>(std::max(rows.size(), circuit.shape.size()));
    evolve.steps.emplace_back(WholeStep{packed(rows)});
    if (outcomes > 1) {
        Collapse collapse{{}, static_cast<std::uint32_t>(output.size() - 1), Draw::outcome};
        for (std::size_t k = 0; k < measured.size(); ++k) {
            collapse.outcome_bits.push_back(static_cast<unsigned>(output.basis().size() + k));
        }
        evolve.collapse = std::move(collapse);
    }
    return {std::move(evolve), std::move(output)};
}

/// One small matrix after another, inside a state that has every string.
Compiled<Evolve> as_local_steps(const PlacedCircuit& circuit) {
    // Leaves (I + Z) / 2, the part for outcome 0, where I was, and (I - Z) / 2 where X was.
    const Rows projection{{{0, 0.5}, {pauli_z, 0.5}}, {{0, 0.5}, {pauli_z, -0.5}}, {}, {}};

    const unsigned qubits = circuit.shape.qubits();
    const std::vector<unsigned> kept = circuit.kept();
    Collapse collapse{{}, mask_of(digit_bits(kept)), Draw::outcome};
    StepList steps(2 * qubits, false);
    for (const Instruction& instruction : circuit.instructions) {
        const std::vector<unsigned> bits = digit_bits(circuit.targets(instruction));
        if (instruction.kind != Instruction::Kind::measure) {
            steps.add({transfer_matrix(instruction), bits});
        } else if (!circuit.discards) {
            steps.add({projection, bits});
            collapse.outcome_bits.push_back(bits[0]);
        }
    }

    Evolve evolve;
    evolve.small = false;
    evolve.longest = static_cast<std::uint32_t>(pauli_strings(qubits));
    evolve.steps = steps.finish();
    if (!circuit.shape.is_full())
        evolve.steps.emplace(evolve.steps.begin(), SpreadStep{circuit.shape.basis(), evolve.longest});
    if (kept.size() < qubits) evolve.collapse = std::move(collapse);
    return {std::move(evolve), Shape::full(static_cast<unsigned>(kept.size()))};
}

void require_pauli_noise(const Instruction& instruction) {
    if (instruction.kind != Instruction::Kind::kraus) return;
    const Rows rows = transfer_matrix(instruction);
    for (std::uint32_t string = 0; string < rows.size(); ++string) {
        if (std::ranges::all_of(rows[string], [&](const Term& term) { return term.column == string; })) continue;
        throw Error(
            "the bell_diagonal formalism cannot apply Kraus operators that are not a Pauli channel; use density_matrix "
            "or ket_vector");
    }
}

}  // namespace

Compiled<Evolve> compile_for_mixed(const PlacedCircuit& circuit, Formalism formalism) {
    const bool diagonal_only = formalism == Formalism::bell_diagonal;
    if (diagonal_only) std::ranges::for_each(circuit.instructions, require_pauli_noise);
    if (diagonal_only ||
        (circuit.shape.size() <= pauli_strings(max_compact_qubits) && circuit.kept().size() <= max_compact_qubits)) {
        if (const auto expansion = expand(circuit)) return as_one_matrix(circuit, *expansion, formalism);
    }
    if (diagonal_only) {
        throw Error(
            fmt::format("a circuit spreads its state over more than {} terms, which is too many for the bell_diagonal "
                        "formalism; use density_matrix or ket_vector",
                        max_terms));
    }
    return as_local_steps(circuit);
}

Compiled<Prepare> compile_for_mixed(const Preparation& preparation, Formalism formalism) {
    Matrix density(std::size_t{1} << preparation.qubits());
    for (const auto& [weight, ket] : preparation.kets()) {
        for (std::size_t i = 0; i < ket.size(); ++i) {
            for (std::size_t j = 0; j < ket.size(); ++j) density(i, j) += weight * ket[i] * std::conj(ket[j]);
        }
    }
    std::vector<double> coefficients = pauli_coefficients(density);
    const double trace = coefficients[0];
    std::vector<PauliString> strings;
    for (PauliString string = 0; string < coefficients.size(); ++string) {
        coefficients[string] = snapped(coefficients[string] / trace);
        if (coefficients[string] != 0) strings.push_back(string);
    }

    Shape shape = stored_shape(preparation.qubits(), strings, formalism, "this preparation");
    Prepare prepare{std::vector<double>(shape.size()), {1}};
    for (std::size_t j = 0; j < shape.size(); ++j) prepare.states[j] = coefficients[shape.string_at(j)];
    return {std::move(prepare), std::move(shape)};
}

Compiled<Evolve> compile_widening(const Shape& shape) {
    if (shape.qubits() > max_compact_qubits) return as_local_steps({{}, {}, shape});
    Rows rows(pauli_strings(shape.qubits()));
    for (std::uint32_t j = 0; j < shape.size(); ++j) rows[shape.string_at(j)] = {{j, 1}};
    Evolve evolve;
    evolve.longest = static_cast<std::uint32_t>(rows.size());
    evolve.steps.emplace_back(WholeStep{packed(rows)});
    return {std::move(evolve), Shape::full(shape.qubits())};
}

Decay compile_decay(const IdleNoise& noise, const Shape& shape, unsigned position) {
    Decay decay{noise.decay_rates(), {}, noise.drift(), pauli_z << (2 * position)};
    for (std::size_t k = 0; k < shape.basis().size(); ++k) {
        const PauliString pauli = pauli_at(shape.basis()[k], position);
        decay.masks[0] |= (pauli & 1U) << k;
        decay.masks[1] |= (pauli >> 1U) << k;
    }
    return decay;
}

}  // namespace herald::qsm
