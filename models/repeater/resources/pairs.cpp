#include "herald/models/repeater/resources/pairs.h"

#include "herald/models/repeater/protocols/generation.h"
#include "herald/models/repeater/protocols/purification.h"
#include "herald/models/repeater/protocols/swapping.h"
#include "herald/models/repeater/steering/steering.h"

namespace herald::repeater::pairs {
namespace {

/// The first end leaves its qubit in the state, untouched from then on, and the second has the pair read out.
void deliver(RouterState& router, Context& context, Slot slot, Turn turn) {
    const Flow& flow = router.flow(slot);
    const Pair& pair = router.pairs[slot];
    apply_noise(router, context, slot, stamp_as_intended);
    if (flow.is_initiator) flow.statistics->estimated.add(pair.estimate.fidelity());
    if (turn == Turn::second) read_out(router, context, flow, {pair.qubit, pair.partner_qubit}, pair.estimate);
    generation::restart(router, context, slot);
}

}  // namespace

void read_out(RouterState& router, Context& context, const Flow& flow, const std::array<qsm::Qubit, 2>& qubits,
              const Estimate& estimate) {
    const Deferred fidelity = router.environment.qsm.take_pair(stamp(context), qubits[0], qubits[1]);
    router.environment.statistics.deliveries.add({context.key(), flow.id, estimate.fidelity()}, fidelity,
                                                 flow.statistics->completed);
}

Estimate estimate_until(RouterState& router, Slot slot, Time own, Time partner) {
    const Pair& pair = router.pairs[slot];
    const Environment& environment = router.environment;
    Estimate estimate = pair.estimate;
    environment.estimator.wait(estimate, router.spec, own - pair.estimated_to);
    environment.estimator.wait(estimate, environment.network.router(router.partner(slot).node),
                               partner - pair.partner_estimated_to);
    return estimate;
}

void settle(RouterState& router, Context& context, Slot slot, Turn turn) {
    const Lane& lane = router.lane(slot);
    const Pair& pair = router.pairs[slot];
    router.memories[slot].stage = Stage::held;
    if (!pair.estimate.meets(lane.target_fidelity)) {
        purification::consider(router, context, slot);
    } else if (lane.steered && router.memories[slot].level == 0) {
        steering::offer(router, context, slot);
    } else if (router.memories[slot].level + 1U < lane.partners.size()) {
        return;  // The partner swaps first.
    } else if (lane.delivers) {
        deliver(router, context, slot, turn);
    } else {
        swapping::consider(router, context, slot);
    }
}

void discard(RouterState& router, Context& context, Slot slot) {
    if (router.memories[slot].has_qubit()) router.environment.qsm.discard(stamp(context), router.pairs[slot].qubit);
}

void drop(RouterState& router, Context& context, Slot slot) {
    discard(router, context, slot);
    generation::restart(router, context, slot);
}

}  // namespace herald::repeater::pairs
