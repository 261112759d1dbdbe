#pragma once

#include <array>
#include <span>
#include <vector>

#include "herald/gpu_qsm/circuit/matrix.h"

namespace herald::qsm {

struct WeightedKet {
    double weight = 1;
    std::vector<Complex> amplitudes;

    friend bool operator==(const WeightedKet&, const WeightedKet&) = default;
};

/// The state that `set` gives to new qubits, as a mixture of kets. The ket formalism samples one of them.
/// The first qubit is the most significant bit of an index. What is not a state is refused with an `Error`.
class Preparation {
  public:
    /// Φ+ with I, X, Y or Z applied to its second half, with these probabilities.
    static Preparation bell_mixture(const std::array<double, 4>& probabilities);
    static Preparation ket(std::vector<Complex> amplitudes);
    /// The mixture of the matrix's eigenvectors.
    static Preparation density(const Matrix& matrix);
    static Preparation mixture(std::vector<WeightedKet> kets);

    [[nodiscard]] unsigned qubits() const { return qubits_; }
    /// Those with a weight above 0.
    [[nodiscard]] std::span<const WeightedKet> kets() const { return kets_; }

    friend bool operator==(const Preparation&, const Preparation&) = default;

  private:
    Preparation() = default;

    unsigned qubits_ = 0;
    std::vector<WeightedKet> kets_;
};

}  // namespace herald::qsm
