#include "herald/models/repeater/protocols/fresh_pair.h"

#include "herald/models/repeater/resources/pairs.h"

namespace herald::repeater {

void take_fresh_pair(RouterState& router, Context& context, Slot slot, std::uint64_t round) {
    Environment& environment = router.environment;
    const Memory& memory = router.memories[slot];
    const Lane& lane = router.lane(slot);
    const LinkEnd& link = lane.link;

    const Time first_arrival = memory.deadline - link.lifetime;
    // Both ends must work out the same, so neither counts how late its report may have come.
    const Time hears = context.intended().time;
    const Time peer_hears = memory.emitted + link.photon_delay + lane.peer_report_delay;

    Pair& pair = router.pairs[slot];
    pair.qubit = lane.own_names.name(slot, round);
    pair.partner_qubit = lane.peer_names.name(memory.peer, round);
    pair.noise_applied_to = first_arrival - link.photon_delay;
    pair.estimated_to = hears;
    pair.partner_estimated_to = peer_hears;

    // The leader's half comes first at both ends, so that they round alike.
    pair.estimate = {werner(lane.raw_fidelity), 0};
    const RouterSpec& peer = environment.network.router(link.peer);
    const Time own_wait = hears - pair.noise_applied_to;
    const Time peer_wait = peer_hears - (first_arrival - link.peer_photon_delay);
    environment.estimator.wait(pair.estimate, link.leads ? router.spec : peer, link.leads ? own_wait : peer_wait);
    environment.estimator.wait(pair.estimate, link.leads ? peer : router.spec, link.leads ? peer_wait : own_wait);

    // The station reports to the leader first.
    const bool first = hears < peer_hears || (hears == peer_hears && link.leads);
    if (first) {
        environment.qsm.set(pairs::stamp_as_intended(context), lane.states.state_after(memory.truth),
                            {pair.qubit, pair.partner_qubit});
    }
    pairs::settle(router, context, slot, first ? pairs::Turn::first : pairs::Turn::second);
}

}  // namespace herald::repeater
