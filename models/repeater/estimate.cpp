#include "herald/models/repeater/estimate.h"

#include <cmath>

#include "herald/kernel/random.h"

namespace herald::repeater {
namespace {

// In the order I, X, Y, Z, the product of two Paulis is the exclusive or of their numbers.
constexpr unsigned pauli_z = 3;
constexpr bool flips_bit(unsigned pauli) { return pauli == 1 || pauli == 2; }
constexpr bool flips_phase(unsigned pauli) { return pauli >= 2; }

std::uint64_t swapped_history(std::uint64_t before, std::uint64_t after) { return split(split(before, 0) ^ after, 1); }

}  // namespace

PauliWeights werner(double fidelity) {
    const double error = (1 - fidelity) / 3;
    return {fidelity, error, error, error};
}

PauliWeights compose(const PauliWeights& a, const PauliWeights& b) {
    PauliWeights both{};
    for (unsigned i = 0; i < 4; ++i) {
        for (unsigned j = 0; j < 4; ++j) both[i ^ j] += a[i] * b[j];
    }
    return both;
}

void Estimator::decohere(Estimate& estimate, const RouterSpec& router, Time duration) {
    if (!decoheres(router)) return;
    const auto& [x_rate, y_rate, z_rate] = router.memory.error_rates;
    const double x = std::exp(-2 * (y_rate + z_rate) * duration.seconds());
    const double y = std::exp(-2 * (x_rate + z_rate) * duration.seconds());
    const double z = std::exp(-2 * (x_rate + y_rate) * duration.seconds());
    estimate.weights =
        compose(estimate.weights, {(1 + x + y + z) / 4, (1 + x - y - z) / 4, (1 - x + y - z) / 4, (1 - x - y + z) / 4});
}

Estimate Estimator::swap(const Estimate& before, const Estimate& after, const RouterSpec& swapper) const {
    const std::uint64_t history = swapped_history(before.history, after.history);
    if (!exact_) return {werner(before.fidelity() * after.fidelity() * swapper.swap_degradation), history};

    const double right = swapper.measurement_fidelity;
    const double wrong = 1 - right;
    PauliWeights weights = compose(before.weights, after.weights);
    weights = compose(weights, werner(swapper.swap_degradation));
    weights = compose(weights, {right * right, right * wrong, wrong * wrong, right * wrong});
    for (double& weight : weights) weight = swapper.gate_fidelity * weight + (1 - swapper.gate_fidelity) / 4;
    return {weights, history};
}

Estimate Estimator::purify(const Estimate& kept, const Estimate& measured, const RouterSpec& one,
                           const RouterSpec& other) const {
    const double gates_work = exact_ ? one.gate_fidelity * other.gate_fidelity : 1;
    const double one_misreads = exact_ ? one.measurement_fidelity * (1 - other.measurement_fidelity) +
                                             other.measurement_fidelity * (1 - one.measurement_fidelity)
                                       : 0;

    // The gates copy the kept pair's bit flip onto the measured pair, and that one's phase flip back.
    PauliWeights weights{};
    weights.fill((1 - gates_work) / 8);
    for (unsigned k = 0; k < 4; ++k) {
        for (unsigned m = 0; m < 4; ++m) {
            const double agree = flips_bit(k) == flips_bit(m) ? 1 - one_misreads : one_misreads;
            weights[flips_phase(m) ? k ^ pauli_z : k] += gates_work * agree * kept.weights[k] * measured.weights[m];
        }
    }
    const double success = weights[0] + weights[1] + weights[2] + weights[3];
    if (success > 0) {
        for (double& weight : weights) weight /= success;
    }
    return {weights, split(kept.history, 2)};
}

}  // namespace herald::repeater
