#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "herald/gpu_qsm/circuit/matrix.h"
#include "herald/gpu_qsm/circuit/types.h"

namespace herald::qsm {

struct WeightedUnitary {
    double weight = 1;
    Matrix matrix;

    friend bool operator==(const WeightedUnitary&, const WeightedUnitary&) = default;
};

/// One step of a circuit, in the form to which all of `Circuit`'s methods reduce.
struct Instruction {
    enum class Kind : std::uint8_t { mixture, pauli_channel, measure, kraus };

    Kind kind = Kind::measure;
    std::vector<unsigned> qubits;
    std::vector<WeightedUnitary> unitaries;  ///< Of a mixture. A gate is a mixture of one.
    std::vector<double> pauli_weights;       ///< Of a Pauli channel.
    std::vector<Matrix> operators{};         ///< Of a Kraus channel: at least two, and none of them zero.

    friend bool operator==(const Instruction&, const Instruction&) = default;
};

/// Gates, noise and measurements on qubits numbered from 0. A method that is given something invalid throws `Error`
/// and leaves the circuit as it was. Noise of probability 0 adds nothing.
class Circuit {
  public:
    explicit Circuit(unsigned qubits);

    Circuit& h(unsigned q);
    Circuit& x(unsigned q);
    Circuit& y(unsigned q);
    Circuit& z(unsigned q);
    Circuit& s(unsigned q);
    Circuit& sdg(unsigned q);
    Circuit& t(unsigned q);
    Circuit& tdg(unsigned q);

    /// exp(-i `angle` P / 2), for the Pauli matrix P of the name.
    Circuit& rx(unsigned q, double angle);
    Circuit& ry(unsigned q, double angle);
    Circuit& rz(unsigned q, double angle);

    Circuit& cx(unsigned control, unsigned target);
    Circuit& cz(unsigned a, unsigned b);
    Circuit& swap(unsigned a, unsigned b);  // NOLINT(bugprone-exception-escape): a gate, not an exchange of values
    Circuit& unitary(const Matrix& matrix, const std::vector<unsigned>& qubits);

    /// Applies X, Y or Z with these probabilities.
    Circuit& pauli_noise(unsigned q, double px, double py, double pz);
    /// With probability `p`, leaves the qubits fully mixed.
    Circuit& depolarize(const std::vector<unsigned>& qubits, double p);
    /// Applies Pauli string k with probability `weights[k]`. The base-4 digits of k stand for I, X, Y and Z, and the
    /// most significant belongs to the first qubit.
    Circuit& pauli_channel(const std::vector<double>& weights, const std::vector<unsigned>& qubits);
    /// Applies one of the unitaries. Their weights add up to 1.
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
    [[nodiscard]] bool has_kraus() const;

    friend bool operator==(const Circuit&, const Circuit&) = default;

  private:
    void check_targets(const std::vector<unsigned>& qubits) const;

    unsigned qubits_;
    std::uint32_t measured_ = 0;  ///< One bit for each qubit.
    std::vector<Instruction> instructions_;
};

}  // namespace herald::qsm
