#include "herald/models/repeater/purification/prospects.h"

#include <algorithm>

namespace herald::repeater {
namespace {

/// A Bell-diagonal pair is entangled only above a fidelity of one half, which decay may approach for ever.
constexpr double least_useful_fidelity = 0.5 + 1e-9;
/// So many rounds can save nearly any entangled pair.
constexpr std::size_t plenty_of_rounds = 4;

}  // namespace

bool may_reach_target(const Network& network, const Request& request, const PauliWeights& weights, unsigned rounds,
                      const RouterSpec& a, const RouterSpec& b) {
    const PurificationPlan& plan = network.purification;
    const std::size_t most_rounds = (request.memories - 1) / (plan.memories() - 1);
    if (most_rounds == 0 || weights[0] < least_useful_fidelity) return false;
    if (network.pairing == Pairing::any) return true;
    if (rounds >= most_rounds) return false;
    if (plan.steps().size() > 1 || most_rounds - rounds >= plenty_of_rounds) return true;

    const Estimator estimator(network.formalism);
    const PurificationPlan::Step& step = plan.steps().front();
    Estimate pair{weights};
    for (; rounds < most_rounds && !pair.meets(request.fidelity); ++rounds) {
        if (step.twirls) Estimator::twirl(pair);
        PauliWeights best{};
        for (std::size_t place = 0; place < step.pairs(); ++place) {
            std::array<PauliWeights, PurificationPlan::max_pairs> inputs;
            inputs.fill(with_fidelity(request.fidelity, pair.weights));
            inputs[place] = pair.weights;
            best = std::max(best, estimator.purify(step, {inputs.data(), step.pairs()}, a, b));
        }
        pair.weights = best;
    }
    return pair.meets(request.fidelity);
}

}  // namespace herald::repeater
