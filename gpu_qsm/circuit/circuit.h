#pragma once

#include <cstdint>
#include <span>
#include <string_view>
#include <tuple>
#include <vector>

#include "herald/gpu_qsm/circuit/gates.h"
#include "herald/gpu_qsm/circuit/types.h"

namespace herald::qsm {

/// One alternative of a mixture: a unitary and the probability that it is applied.
struct WeightedUnitary {
    double weight = 1;
    Matrix matrix;

    friend bool operator==(const WeightedUnitary&, const WeightedUnitary&) = default;
};

/// One step of a circuit, in the form to which all of `Circuit`'s methods reduce. Lists that its kind does not use are
/// empty.
struct Instruction {
    enum class Kind : std::uint8_t { mixture, pauli_channel, measure, kraus };

    Kind kind = Kind::measure;
    std::vector<unsigned> qubits;
    std::vector<WeightedUnitary> unitaries;  ///< The alternatives of a mixture. A gate is a mixture of one.
    std::vector<double> pauli_weights;       ///< The probability of each string of a Pauli channel.
    std::vector<Matrix> operators{};         ///< The Kraus operators: at least two, and none of them zero.
    /// The standard gate that this is, or null. The wire carries only matrices, so a circuit read from it has none.
    const StandardGate* gate = nullptr;
    std::vector<double> angles{};  ///< The parameters of `gate`.

    /// Compares what two instructions do, so a standard gate equals the general unitary with its matrix.
    friend bool operator==(const Instruction& a, const Instruction& b) {
        return std::tie(a.kind, a.qubits, a.unitaries, a.pauli_weights, a.operators) ==
               std::tie(b.kind, b.qubits, b.unitaries, b.pauli_weights, b.operators);
    }
};

/// Gates, noise and measurements on qubits numbered from 0. A method that is given something invalid throws `Error`
/// and leaves the circuit as it was. Noise of probability 0 adds nothing.
class Circuit {
  public:
    /// Makes an empty circuit on 1 to `max_qubits` qubits.
    explicit Circuit(unsigned qubits);

    /// Applies the standard gate with this name or alias (see gates.h), whose numbers of qubits and angles must be
    /// those given. The instruction keeps the gate and its angles beside its matrix.
    Circuit& gate(std::string_view name, const std::vector<unsigned>& qubits, const std::vector<double>& angles = {});

    /// These are shorthands for `gate`. A rotation is exp(-i `angle` P / 2), for the Pauli matrix P in its name.
    Circuit& h(unsigned q) { return gate("h", {q}); }
    Circuit& x(unsigned q) { return gate("x", {q}); }
    Circuit& y(unsigned q) { return gate("y", {q}); }
    Circuit& z(unsigned q) { return gate("z", {q}); }
    Circuit& s(unsigned q) { return gate("s", {q}); }
    Circuit& sdg(unsigned q) { return gate("sdg", {q}); }
    Circuit& t(unsigned q) { return gate("t", {q}); }
    Circuit& tdg(unsigned q) { return gate("tdg", {q}); }
    Circuit& rx(unsigned q, double angle) { return gate("rx", {q}, {angle}); }
    Circuit& ry(unsigned q, double angle) { return gate("ry", {q}, {angle}); }
    Circuit& rz(unsigned q, double angle) { return gate("rz", {q}, {angle}); }
    Circuit& cx(unsigned control, unsigned target) { return gate("cx", {control, target}); }
    Circuit& cz(unsigned a, unsigned b) { return gate("cz", {a, b}); }
    // NOLINTNEXTLINE(bugprone-exception-escape): a gate, not an exchange of values
    Circuit& swap(unsigned a, unsigned b) { return gate("swap", {a, b}); }

    /// Applies a general unitary, which has no name. The first of `qubits` is the most significant bit of an index.
    Circuit& unitary(const Matrix& matrix, const std::vector<unsigned>& qubits);

    /// Applies X, Y or Z with these probabilities.
    Circuit& pauli_noise(unsigned q, double px, double py, double pz);
    /// With probability `p`, leaves the qubits fully mixed.
    Circuit& depolarize(const std::vector<unsigned>& qubits, double p);
    /// Applies Pauli string k with probability `weights[k]`. The base-4 digits of k stand for I, X, Y and Z, and the
    /// most significant belongs to the first qubit.
    Circuit& pauli_channel(const std::vector<double>& weights, const std::vector<unsigned>& qubits);
    /// Applies one of the unitaries at random. Their weights must add up to 1.
    Circuit& mixture(const std::vector<WeightedUnitary>& unitaries, const std::vector<unsigned>& qubits);
    /// Any channel: takes ρ to the sum of K ρ K† over the operators, whose K† K add up to the identity. A ket draws one
    /// K, with the probability |K ψ|². The Bell-diagonal formalism takes it only if it is a Pauli channel.
    Circuit& kraus(const std::vector<Matrix>& operators, const std::vector<unsigned>& qubits);
    /// The bilateral twirl of BBPSSW, which takes any state of two qubits to the Werner state of the same fidelity to
    /// Φ+. It is the even mixture of U ⊗ U* over U = P Cʳ, with C = (I - iX - iY - iZ) / 2, for r = 0, 1, 2 and within
    /// that for P = I, X, Y, Z.
    Circuit& twirl(unsigned a, unsigned b);

    /// Measures in the Z basis. The k-th measurement gives bit k of the outcome, and its qubit ceases to exist.
    Circuit& measure(unsigned q);

    [[nodiscard]] unsigned qubits() const { return qubits_; }
    [[nodiscard]] std::span<const Instruction> instructions() const { return instructions_; }
    /// Whether any instruction is a Kraus channel, which a ket can only follow by drawing a quantum jump.
    [[nodiscard]] bool has_kraus() const;

    friend bool operator==(const Circuit&, const Circuit&) = default;

  private:
    void check_targets(const std::vector<unsigned>& qubits) const;

    unsigned qubits_;
    std::uint32_t measured_ = 0;  ///< Bit q is set once qubit q has been measured.
    std::vector<Instruction> instructions_;
};

}  // namespace herald::qsm
