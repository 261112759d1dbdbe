#include "herald/gpu_qsm/circuit/circuit.h"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "herald/gpu_qsm/circuit/pauli.h"
#include "herald/gpu_qsm/circuit/probability.h"

namespace herald::qsm {
namespace {

void check_dimension(const Matrix& matrix, std::size_t qubits, std::string_view noun) {
    const std::size_t dimension = std::size_t{1} << qubits;
    if (matrix.dimension() != dimension) {
        throw Error(fmt::format("a {} on {} qubit(s) needs a matrix of dimension {}, not {}", noun, qubits, dimension,
                                matrix.dimension()));
    }
}

void check_unitary(const Matrix& matrix, std::size_t qubits) {
    check_dimension(matrix, qubits, "gate");
    if (!nearly_equal(matrix * adjoint(matrix), Matrix::identity(matrix.dimension()))) {
        throw Error(fmt::format("the matrix of a gate is not unitary to within {}", input_tolerance));
    }
}

}  // namespace

Circuit::Circuit(unsigned qubits) : qubits_(qubits) {
    if (qubits == 0 || qubits > max_qubits) {
        throw Error(fmt::format("a circuit has 1 to {} qubits, not {}", max_qubits, qubits));
    }
}

Circuit& Circuit::gate(std::string_view name, const std::vector<unsigned>& qubits, const std::vector<double>& angles) {
    const StandardGate& row = standard_gate(name);
    if (qubits.size() != row.qubits || angles.size() != row.parameters) {
        throw Error(fmt::format("gate {} takes {} qubit(s) and {} angle(s), not {} and {}", name, row.qubits,
                                row.parameters, qubits.size(), angles.size()));
    }
    for (const double angle : angles) {
        if (!std::isfinite(angle)) throw Error(fmt::format("the angle of a rotation must be finite, not {}", angle));
    }
    const std::size_t before = instructions_.size();
    unitary(row.matrix(angles), qubits);
    if (instructions_.size() > before) {  // An identity adds no instruction.
        instructions_.back().gate = &row;
        instructions_.back().angles = angles;
    }
    return *this;
}

Circuit& Circuit::unitary(const Matrix& matrix, const std::vector<unsigned>& qubits) {
    return mixture({{1, matrix}}, qubits);
}

Circuit& Circuit::pauli_noise(unsigned q, double px, double py, double pz) {
    for (const double p : {px, py, pz}) check_probability(p, "Pauli noise");
    return pauli_channel({std::max(0.0, 1 - px - py - pz), px, py, pz}, {q});
}

Circuit& Circuit::depolarize(const std::vector<unsigned>& qubits, double p) {
    check_targets(qubits);
    check_probability(p, "depolarizing noise");
    const std::size_t strings = pauli_strings(qubits.size());
    std::vector<double> weights(strings, p / static_cast<double>(strings));
    weights[0] += 1 - p;
    return pauli_channel(weights, qubits);
}

Circuit& Circuit::pauli_channel(const std::vector<double>& weights, const std::vector<unsigned>& qubits) {
    check_targets(qubits);
    if (weights.size() != pauli_strings(qubits.size())) {
        throw Error(fmt::format("a Pauli channel on {} qubit(s) needs {} weights, not {}", qubits.size(),
                                pauli_strings(qubits.size()), weights.size()));
    }
    check_distribution(weights, "Pauli noise");
    if (std::any_of(weights.begin() + 1, weights.end(), [](double weight) { return weight > 0; })) {
        instructions_.push_back({Instruction::Kind::pauli_channel, qubits, {}, weights});
    }
    return *this;
}

Circuit& Circuit::mixture(const std::vector<WeightedUnitary>& unitaries, const std::vector<unsigned>& qubits) {
    check_targets(qubits);
    std::vector<double> weights;
    std::vector<WeightedUnitary> possible;
    for (const WeightedUnitary& alternative : unitaries) {
        check_unitary(alternative.matrix, qubits.size());
        weights.push_back(alternative.weight);
        if (alternative.weight > 0) possible.push_back(alternative);
    }
    check_distribution(weights, "a mixture");
    if (possible.size() > 1 || possible[0].matrix != Matrix::identity(possible[0].matrix.dimension())) {
        instructions_.push_back({Instruction::Kind::mixture, qubits, std::move(possible), {}});
    }
    return *this;
}

Circuit& Circuit::kraus(const std::vector<Matrix>& operators, const std::vector<unsigned>& qubits) {
    check_targets(qubits);
    if (operators.size() > max_kraus_operators) {
        throw Error(
            fmt::format("a channel has at most {} Kraus operators, not {}", max_kraus_operators, operators.size()));
    }
    const Matrix zero(std::size_t{1} << qubits.size());
    Matrix sum = zero;
    std::vector<Matrix> possible;
    for (const Matrix& matrix : operators) {
        check_dimension(matrix, qubits.size(), "Kraus operator");
        add_scaled(sum, adjoint(matrix) * matrix, 1);
        if (matrix != zero) possible.push_back(matrix);
    }
    if (!nearly_equal(sum, Matrix::identity(zero.dimension()))) {
        throw Error(fmt::format(
            "the Kraus operators are not complete: the sum of adjoint(K) K is not the identity to within {}",
            input_tolerance));
    }
    if (possible.size() == 1) return unitary(possible[0], qubits);
    instructions_.push_back({Instruction::Kind::kraus, qubits, {}, {}, std::move(possible)});
    return *this;
}

Circuit& Circuit::twirl(unsigned a, unsigned b) {
    const Matrix cycle{{Complex(0.5, -0.5), Complex(-0.5, -0.5)}, {Complex(0.5, -0.5), Complex(0.5, 0.5)}};
    std::vector<WeightedUnitary> rotations;
    for (const Matrix& power : {Matrix::identity(2), cycle, cycle * cycle}) {
        for (PauliString pauli = 0; pauli < 4; ++pauli) {
            const Matrix u = pauli_matrix(pauli, 1) * power;
            rotations.push_back({1.0 / 12, kron(u, conjugate(u))});
        }
    }
    return mixture(rotations, {a, b});
}

Circuit& Circuit::measure(unsigned q) {
    check_targets({q});
    instructions_.push_back({Instruction::Kind::measure, {q}, {}, {}});
    measured_ |= 1U << q;
    return *this;
}

bool Circuit::has_kraus() const {
    return std::ranges::any_of(instructions_, [](const Instruction& step) { return !step.operators.empty(); });
}

void Circuit::check_targets(const std::vector<unsigned>& qubits) const {
    if (qubits.empty() || qubits.size() > max_gate_qubits) {
        throw Error(fmt::format("a gate or channel acts on 1 to {} qubits, not {}", max_gate_qubits, qubits.size()));
    }
    for (const unsigned q : qubits) {
        if (q >= qubits_) throw Error(fmt::format("a circuit of {} qubit(s) has no qubit {}", qubits_, q));
        if ((measured_ >> q & 1U) != 0)
            throw Error(fmt::format("qubit {} of a circuit is used after its measurement", q));
        if (std::ranges::count(qubits, q) > 1) throw Error(fmt::format("a gate or channel names qubit {} twice", q));
    }
}

}  // namespace herald::qsm
