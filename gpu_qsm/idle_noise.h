#pragma once

#include <array>

namespace herald::qsm {

/// What a qubit suffers while it waits.
class IdleNoise {
  public:
    /// X, Y and Z errors as Poisson processes, at these rates a second. Throws `Error` unless finite and not negative.
    static IdleNoise pauli(const std::array<double, 3>& rates);

    [[nodiscard]] const std::array<double, 3>& rates() const { return rates_; }

    /// The rates at which the expectation values of X, Y and Z decay.
    [[nodiscard]] std::array<double, 3> decay_rates() const;

    /// The net error after `seconds`, for `u` uniform in [0, 1): by cumulative probability 1, 2 or 3 for X, Y or Z,
    /// and above those 0 for none.
    [[nodiscard]] unsigned sample(double seconds, double u) const;

    friend bool operator==(const IdleNoise&, const IdleNoise&) = default;

  private:
    explicit IdleNoise(const std::array<double, 3>& rates) : rates_(rates) {}

    std::array<double, 3> rates_;
};

}  // namespace herald::qsm
