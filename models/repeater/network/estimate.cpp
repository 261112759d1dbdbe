#include "herald/models/repeater/network/estimate.h"

#include "herald/support/random.h"

namespace herald::repeater {
namespace {

/// A chance of success below this is rounding error.
constexpr double least_success = 1e-13;

std::uint64_t swapped_history(std::uint64_t before, std::uint64_t after) { return split(split(before, 0) ^ after, 1); }

}  // namespace

PauliWeights with_fidelity(double fidelity, const PauliWeights& pattern) {
    const double errors = pattern[1] + pattern[2] + pattern[3];
    if (errors <= 0) return werner(fidelity);
    const double scale = (1 - fidelity) / errors;
    return {fidelity, scale * pattern[1], scale * pattern[2], scale * pattern[3]};
}

std::uint64_t purified_history(std::uint64_t before) { return split(before, 2); }

Estimate Estimator::swap(const Estimate& before, const Estimate& after, const RouterSpec& swapper) const {
    const std::uint64_t history = swapped_history(before.history, after.history);
    const double product = before.fidelity() * after.fidelity() * swapper.swap_degradation;
    if (!exact_ && !errors_differ_) return {werner(product), history};

    PauliWeights weights = compose(before.weights, after.weights);
    weights = compose(weights, werner(swapper.swap_degradation));
    if (!exact_) return {with_fidelity(product, weights), history};

    const double right = swapper.measurement_fidelity;
    const double wrong = 1 - right;
    weights = compose(weights, {right * right, right * wrong, wrong * wrong, right * wrong});
    for (double& weight : weights) weight = swapper.gate_fidelity * weight + (1 - swapper.gate_fidelity) / 4;
    return {weights, history};
}

Estimate Estimator::join(const Estimate& one, const Estimate& other) const {
    const PauliWeights weights = compose(one.weights, other.weights);
    return {exact_ ? weights : with_fidelity(one.fidelity() * other.fidelity(), weights), one.history + other.history};
}

PauliWeights Estimator::purify(const PurificationPlan::Step& step, std::span<const PauliWeights> inputs,
                               const RouterSpec& a, const RouterSpec& b) const {
    const auto noise_of = [&](const RouterSpec& router) {
        return exact_ ? purify::SideNoise{router.gate_fidelity, router.measurement_fidelity} : purify::SideNoise{};
    };
    PauliWeights weights = step.transfer(inputs, {noise_of(a), noise_of(b)});
    const double success = weights[0] + weights[1] + weights[2] + weights[3];
    if (success < least_success) return {};
    for (double& weight : weights) weight /= success;
    return weights;
}

PauliWeights Estimator::round(const PurificationPlan& plan, const PauliWeights& raw, const RouterSpec& a,
                              const RouterSpec& b) const {
    std::array<PauliWeights, raw_pair + 1> by_source{};
    by_source[raw_pair] = raw;
    for (std::size_t number = 0; number < plan.steps().size(); ++number) {
        const PurificationPlan::Step& step = plan.steps()[number];
        std::vector<PauliWeights> inputs;
        for (std::size_t k = 0; k < step.pairs(); ++k) {
            const PauliWeights& input = by_source[step.source(k)];
            inputs.push_back(step.twirls ? werner(input[0]) : input);
        }
        by_source[number] = purify(step, inputs, a, b);
    }
    return by_source[plan.last_step()];
}

}  // namespace herald::repeater
