#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "herald/models/hardware/pair_states.h"
#include "herald/models/repeater/network/network.h"

namespace herald::repeater {

using hardware::compose;
using hardware::PauliWeights;
using hardware::werner;

/// What two routers believe of their pair. Both work out the same from messages, and never look at a state.
struct Estimate {
    PauliWeights weights{1, 0, 0, 0};
    std::uint64_t history = 0;  ///< A hash of the swaps and purification rounds behind the pair.

    [[nodiscard]] double fidelity() const { return weights[0]; }

    /// Allows for rounding, so that 0.95 × 0.95 meets a target of 0.9025.
    [[nodiscard]] bool meets(double target) const { return fidelity() >= target - 1e-12; }
};

/// Returns the weights of a pair of this fidelity, whose errors are in the proportions that `pattern` has.
PauliWeights with_fidelity(double fidelity, const PauliWeights& pattern);

/// `Estimate::history` after a step of purification.
std::uint64_t purified_history(std::uint64_t before);

/// The rules by which estimates change. Under the Bell-diagonal formalism they follow the state exactly, with
/// decoherence and noise. Under the others they know of raw fidelities, swap degradation and purification alone.
class Estimator {
  public:
    explicit Estimator(qsm::Formalism formalism) : exact_(formalism == qsm::Formalism::bell_diagonal) {}
    Estimator(qsm::Formalism formalism, const PurificationPlan& plan) : Estimator(formalism) {
        errors_differ_ = !plan.steps().front().twirls;
    }

    /// One half waits in a memory of `router`.
    void wait(Estimate& estimate, const RouterSpec& router, Time duration) const {
        if (exact_ && duration.ps > 0) hardware::decohere(estimate.weights, router.memory, duration);
    }

    [[nodiscard]] Estimate swap(const Estimate& before, const Estimate& after, const RouterSpec& swapper) const;

    /// Joins two segments of a path. The noise of the swap between them is in one of the two. Unlike `swap`, this
    /// gives the same history in any order.
    [[nodiscard]] Estimate join(const Estimate& one, const Estimate& other) const;

    static void twirl(Estimate& estimate) { estimate.weights = werner(estimate.fidelity()); }

    /// The kept pair after routers `a` and `b` have run their halves of a step, given that the outcomes agree.
    /// `inputs` have had any twirl. All zero if the outcomes never agree.
    [[nodiscard]] PauliWeights purify(const PurificationPlan::Step& step, std::span<const PauliWeights> inputs,
                                      const RouterSpec& a, const RouterSpec& b) const;

    /// The same after all the steps of a round, on raw pairs that are alike and never wait.
    [[nodiscard]] PauliWeights round(const PurificationPlan& plan, const PauliWeights& raw, const RouterSpec& a,
                                     const RouterSpec& b) const;

  private:
    bool exact_;
    bool errors_differ_ = false;  ///< Whether it matters to purification which errors a pair has.
};

}  // namespace herald::repeater
