#include "herald/models/repeater/resources/expiry.h"

#include "herald/models/repeater/protocols/purification.h"
#include "herald/models/repeater/protocols/swapping.h"
#include "herald/models/repeater/resources/pairs.h"
#include "herald/models/repeater/steering/steering.h"

namespace herald::repeater {

void expiry::arm(RouterState& router, Context& context, Slot slot) {
    // With a long arm and a short life, the follower's memory can expire before the leader hears of the round.
    const Time due = std::max(router.memories[slot].deadline, context.now() + picosecond);
    Time& earliest = router.timers[slot];
    if (earliest <= due) return;
    context.schedule(due, Expiry{slot, earliest});
    earliest = due;
}

void receive(RouterState& router, Context& context, Expiry timer) {
    const Slot slot = timer.slot;
    router.timers[slot] = timer.next;
    if (router.memories[slot].stage == Stage::unused || context.now() >= router.lane(slot).link.end) return;
    if (context.now() < router.memories[slot].deadline) {
        expiry::watch(router, context, slot);
        return;
    }
    if (router.memories[slot].stage == Stage::steered) return steering::expire(router, context, slot);
    swapping::withdraw(router, context, slot);
    purification::withdraw(router, context, slot);
    pairs::drop(router, context, slot);
}

}  // namespace herald::repeater
