#pragma once

#include <array>
#include <span>
#include <vector>

#include "herald/gpu_qsm/circuit/matrix.h"

namespace herald::qsm {

/// One term of a mixed state: a normalised ket and its probability.
struct WeightedKet {
    double weight = 1;
    std::vector<Complex> amplitudes;

    friend bool operator==(const WeightedKet&, const WeightedKet&) = default;
};

/// The state that `set` gives to new qubits, as a mixture of kets, of which the ket formalism samples one. The first
/// qubit is the most significant bit of an index. Each factory throws `Error` if its argument is not a valid state.
class Preparation {
  public:
    /// Φ+ with I, X, Y or Z applied to its second half, with these probabilities.
    static Preparation bell_mixture(const std::array<double, 4>& probabilities);
    /// Makes a pure state from 2^n normalised amplitudes.
    static Preparation ket(std::vector<Complex> amplitudes);
    /// Makes the mixture of a density matrix's eigenvectors, weighted by its eigenvalues.
    static Preparation density(const Matrix& matrix);
    /// Makes a mixture of kets of one size, whose weights add up to 1.
    static Preparation mixture(std::vector<WeightedKet> kets);

    [[nodiscard]] unsigned qubits() const { return qubits_; }
    /// Returns the kets whose weight is above 0.
    [[nodiscard]] std::span<const WeightedKet> kets() const { return kets_; }

    friend bool operator==(const Preparation&, const Preparation&) = default;

  private:
    Preparation() = default;

    unsigned qubits_ = 0;
    std::vector<WeightedKet> kets_;
};

}  // namespace herald::qsm
