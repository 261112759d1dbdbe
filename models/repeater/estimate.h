#pragma once

#include <array>
#include <cstdint>

#include "herald/models/repeater/network.h"

namespace herald::repeater {

/// The chances of I, X, Y and Z: of a Pauli channel, or of the error on one half of a pair that should be Φ+.
using PauliWeights = std::array<double, 4>;

PauliWeights werner(double fidelity);

/// One error after the other.
PauliWeights compose(const PauliWeights& a, const PauliWeights& b);

/// What two routers believe of their pair. Both work out the same from messages, and never look at a state.
struct Estimate {
    PauliWeights weights{1, 0, 0, 0};
    std::uint64_t history = 0;  ///< A hash of the swaps and purification rounds behind the pair.

    [[nodiscard]] double fidelity() const { return weights[0]; }

    /// Allows for rounding, so that 0.95 × 0.95 meets a target of 0.9025.
    [[nodiscard]] bool meets(double target) const { return fidelity() >= target - 1e-12; }
};

/// The rules by which estimates change. Under the Bell-diagonal formalism they follow the state exactly, with
/// decoherence and noise. Under the others they know of raw fidelities, swap degradation and purification alone.
class Estimator {
  public:
    explicit Estimator(qsm::Formalism formalism) : exact_(formalism == qsm::Formalism::bell_diagonal) {}

    /// One half waits in a memory of `router`.
    void wait(Estimate& estimate, const RouterSpec& router, Time duration) const {
        if (exact_ && duration.ps > 0) decohere(estimate, router, duration);
    }

    [[nodiscard]] Estimate swap(const Estimate& before, const Estimate& after, const RouterSpec& swapper) const;

    static void twirl(Estimate& estimate) { estimate.weights = werner(estimate.fidelity()); }

    /// The kept pair after both routers have run their halves of BBPSSW, given that the outcomes agree.
    [[nodiscard]] Estimate purify(const Estimate& kept, const Estimate& measured, const RouterSpec& one,
                                  const RouterSpec& other) const;

  private:
    static void decohere(Estimate& estimate, const RouterSpec& router, Time duration);

    bool exact_;
};

inline bool decoheres(const RouterSpec& router) { return router.memory.error_rates != std::array<double, 3>{}; }

}  // namespace herald::repeater
