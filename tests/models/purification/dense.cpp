#include "herald/tests/models/purification/dense.h"

#include <algorithm>

namespace herald::test::dense {
namespace {

using purify::Operation;
using qsm::Complex;

Matrix pauli(unsigned number) {
    const Complex i(0, 1);
    return std::vector<Matrix>{Matrix::identity(2), {{0, 1}, {1, 0}}, {{0, -i}, {i, 0}}, {{1, 0}, {0, -1}}}[number];
}

Matrix conjugated(const Matrix& gate, const std::vector<unsigned>& qubits, Matrix state) {
    apply(gate, qubits, state.entries(), state.dimension());
    state = adjoint(state);
    apply(gate, qubits, state.entries(), state.dimension());
    return state;
}

void add(Matrix& sum, double weight, const Matrix& term) {
    for (std::size_t k = 0; k < sum.entries().size(); ++k) sum.entries()[k] += weight * term.entries()[k];
}

/// The sum of P state P over the four Paulis on one qubit.
Matrix scrambled(unsigned qubit, const Matrix& state) {
    Matrix sum = state;
    for (unsigned number = 1; number < 4; ++number) add(sum, 1, conjugated(pauli(number), {qubit}, state));
    return sum;
}

Matrix after(const Operation& operation, const Matrix& state, Errors errors) {
    std::vector<unsigned> qubits = operation.pairs;
    for (unsigned& qubit : qubits) qubit = 2 * qubit + (operation.side == purify::Side::b ? 1 : 0);
    Matrix sum(state.dimension());
    if (operation.kind == Operation::Kind::measure) {
        add(sum, 1 - errors.measure, state);
        add(sum, errors.measure, conjugated(pauli(1), qubits, state));
        return sum;
    }
    if (operation.kind == Operation::Kind::twirl) {
        // Keeps the part along Φ+, and spreads each other Bell state over the three.
        const std::vector<unsigned> pair{2 * operation.pairs[0], 2 * operation.pairs[0] + 1};
        const auto flip = [](unsigned number) { return kron(pauli(number), pauli(0)); };
        for (unsigned from = 0; from < 4; ++from) {
            for (unsigned to = 0; to < 4; ++to) {
                if ((from == 0) != (to == 0)) continue;
                add(sum, from == 0 ? 1 : 1.0 / 3, conjugated(flip(to) * werner_pair(1) * flip(from), pair, state));
            }
        }
        return sum;
    }
    if (operation.kind == Operation::Kind::barrier) return state;

    Matrix ideal = conjugated(operation.matrix, qubits, state);
    if (qubits.size() == 1 || errors.gate == 0) return ideal;
    add(sum, 1 - errors.gate - errors.gate / 15, ideal);
    add(sum, errors.gate / 15, scrambled(qubits[0], scrambled(qubits[1], ideal)));
    return sum;
}

}  // namespace

void apply(const Matrix& gate, const std::vector<unsigned>& qubits, std::span<Complex> state, std::size_t columns) {
    const std::size_t rows = state.size() / columns;
    const std::vector<Complex> before(state.begin(), state.end());
    std::ranges::fill(state, 0);
    for (std::size_t row = 0; row < rows; ++row) {
        for (std::size_t from = 0; from < gate.dimension(); ++from) {
            std::size_t to = 0;
            std::size_t source = row;
            for (std::size_t k = 0; k < qubits.size(); ++k) {
                const std::size_t bit = rows >> (qubits[k] + 1);
                to = 2 * to + ((row & bit) != 0 ? 1 : 0);
                source = (from >> (qubits.size() - 1 - k) & 1U) != 0 ? source | bit : source & ~bit;
            }
            const Complex factor = gate(to, from);
            if (factor == 0.0) continue;
            Complex* const target = state.data() + row * columns;
            const Complex* const origin = before.data() + source * columns;
            for (std::size_t column = 0; column < columns; ++column) target[column] += factor * origin[column];
        }
    }
}

Matrix bell_mixture(const std::array<double, 4>& weights) {
    const Matrix perfect{{0.5, 0, 0, 0.5}, {0, 0, 0, 0}, {0, 0, 0, 0}, {0.5, 0, 0, 0.5}};
    Matrix sum(4);
    for (unsigned error = 0; error < 4; ++error) add(sum, weights[error], conjugated(pauli(error), {1}, perfect));
    return sum;
}

Matrix werner_pair(double fidelity) {
    const double error = (1 - fidelity) / 3;
    return bell_mixture({fidelity, error, error, error});
}

double fidelity_of(const Matrix& pair, unsigned error) {
    const Matrix undone = conjugated(pauli(error), {1}, pair);
    return (undone(0, 0) + undone(0, 3) + undone(3, 0) + undone(3, 3)).real() / 2;
}

Matrix damped(Matrix pair, double gamma_a, double gamma_b) {
    for (const unsigned half : {0U, 1U}) {
        const double gamma = half == 0 ? gamma_a : gamma_b;
        Matrix sum = conjugated({{1, 0}, {0, std::sqrt(1 - gamma)}}, {half}, pair);
        add(sum, gamma, conjugated({{0, 1}, {0, 0}}, {half}, pair));
        pair = sum;
    }
    return pair;
}

Success run(const purify::Stage& stage, const std::vector<Matrix>& inputs, Errors errors) {
    Matrix state{{1}};
    for (const Matrix& input : inputs) state = kron(state, input);
    std::vector<bool> measured(inputs.size());
    for (const Operation& operation : stage.operations) {
        state = after(operation, state, errors);
        if (operation.kind == Operation::Kind::measure) measured[operation.pairs[0]] = true;
    }

    const auto shift = [&](std::size_t pair) { return 2 * (inputs.size() - 1 - pair); };
    const std::size_t kept = shift(std::find(measured.begin(), measured.end(), false) - measured.begin());
    Success success{0, Matrix(4)};
    for (std::size_t row = 0; row < state.dimension(); ++row) {
        bool agree = true;
        for (std::size_t pair = 0; pair < inputs.size(); ++pair) {
            agree = agree && (!measured[pair] || (row >> shift(pair) & 3U) % 3 == 0);
        }
        if (!agree) continue;
        success.probability += state(row, row).real();
        for (std::size_t column = 0; column < 4; ++column) {
            success.pair(row >> kept & 3U, column) += state(row, (row & ~(std::size_t{3} << kept)) | column << kept);
        }
    }
    for (Complex& entry : success.pair.entries()) entry /= success.probability;
    return success;
}

std::vector<Success> run(const purify::Protocol& protocol, const Matrix& raw, Errors errors) {
    std::vector<Success> successes;
    for (const purify::Stage& stage : protocol.stages) {
        std::vector<Matrix> inputs;
        inputs.reserve(stage.inputs.size());
        for (const auto& input : stage.inputs) inputs.push_back(input ? successes.at(*input).pair : raw);
        successes.push_back(run(stage, inputs, errors));
    }
    return successes;
}

}  // namespace herald::test::dense
