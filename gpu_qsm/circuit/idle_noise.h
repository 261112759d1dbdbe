#pragma once

#include <array>
#include <vector>

#include "herald/gpu_qsm/circuit/matrix.h"

namespace herald::qsm {

/// What a qubit suffers while it waits.
class IdleNoise {
  public:
    /// X, Y and Z errors as Poisson processes, at these rates a second. Throws `Error` unless finite and not negative.
    static IdleNoise pauli(const std::array<double, 3>& rates);
    /// Amplitude damping and dephasing, by which |1> decays to |0> as exp(-t / T1) and coherence as exp(-t / T2), with
    /// Pauli errors on top. Either time may be infinite. Throws `Error` unless both are above 0 and T2 <= 2 T1.
    /// With an infinite T1 it is Pauli noise; with any other, the Bell-diagonal formalism refuses it.
    static IdleNoise relaxation(double t1_seconds, double t2_seconds, const std::array<double, 3>& pauli_rates = {});
    /// Pauli errors, and amplitude damping at this rate a second.
    static IdleNoise damped(const std::array<double, 3>& rates, double damping);

    /// The rate of Z errors includes any dephasing beyond that which damping brings.
    [[nodiscard]] const std::array<double, 3>& rates() const { return rates_; }
    /// 1 / T1.
    [[nodiscard]] double damping() const { return damping_; }

    /// The rates at which the expectation values of X, Y and Z decay.
    [[nodiscard]] std::array<double, 3> decay_rates() const;

    /// The expectation value of Z that is reached in the end.
    [[nodiscard]] double drift() const { return damping_ == 0 ? 0 : damping_ / decay_rates()[2]; }

    /// Four Kraus operators for a wait of `seconds`: the columns of the Cholesky factor of the channel's Choi matrix.
    [[nodiscard]] std::vector<Matrix> operators(double seconds) const;

    /// Without damping, the net error after `seconds`, for `u` uniform in [0, 1): by cumulative probability 1, 2 or 3
    /// for X, Y or Z, and above those 0 for none.
    [[nodiscard]] unsigned sample(double seconds, double u) const;

    friend bool operator==(const IdleNoise&, const IdleNoise&) = default;

  private:
    IdleNoise(const std::array<double, 3>& rates, double damping) : rates_(rates), damping_(damping) {}

    std::array<double, 3> rates_;
    double damping_;
};

}  // namespace herald::qsm
