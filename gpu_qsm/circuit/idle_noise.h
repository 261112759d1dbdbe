#pragma once

#include <array>
#include <vector>

#include "herald/gpu_qsm/circuit/matrix.h"

namespace herald::qsm {

/// The noise on a qubit while it waits: Pauli errors at constant rates, and amplitude damping.
class IdleNoise {
  public:
    /// Makes X, Y and Z errors that are Poisson processes with these rates per second. Throws `Error` unless the rates
    /// are finite and not negative.
    static IdleNoise pauli(const std::array<double, 3>& rates);
    /// Amplitude damping and dephasing, by which |1> decays to |0> as exp(-t / T1) and coherence as exp(-t / T2), with
    /// Pauli errors on top. Either time may be infinite. Throws `Error` unless both are above 0 and T2 <= 2 T1.
    /// With an infinite T1 it is Pauli noise; with any other, the Bell-diagonal formalism refuses it.
    static IdleNoise relaxation(double t1_seconds, double t2_seconds, const std::array<double, 3>& pauli_rates = {});
    /// Makes the noise of `pauli`, together with amplitude damping at the rate `damping` per second.
    static IdleNoise damped(const std::array<double, 3>& rates, double damping);

    /// Returns the rates of X, Y and Z errors. That of Z includes any dephasing beyond what damping brings.
    [[nodiscard]] const std::array<double, 3>& rates() const { return rates_; }
    /// Returns the rate of amplitude damping, which is 1 / T1.
    [[nodiscard]] double damping() const { return damping_; }

    /// The rates at which the expectation values of X, Y and Z decay.
    [[nodiscard]] std::array<double, 3> decay_rates() const;

    /// Returns the expectation value of Z after an infinite wait.
    [[nodiscard]] double drift() const { return damping_ == 0 ? 0 : damping_ / decay_rates()[2]; }

    /// Four Kraus operators for a wait of `seconds`: the columns of the Cholesky factor of the channel's Choi matrix.
    [[nodiscard]] std::vector<Matrix> operators(double seconds) const;

    /// Draws the net Pauli error after a wait of `seconds`, from `u` uniform in [0, 1). Returns 1, 2 or 3 for X, Y or
    /// Z, which take the start of the interval in that order, or 0 for no error. The noise must have no damping.
    [[nodiscard]] unsigned sample(double seconds, double u) const;

    friend bool operator==(const IdleNoise&, const IdleNoise&) = default;

  private:
    IdleNoise(const std::array<double, 3>& rates, double damping) : rates_(rates), damping_(damping) {}

    std::array<double, 3> rates_;
    double damping_;
};

}  // namespace herald::qsm
