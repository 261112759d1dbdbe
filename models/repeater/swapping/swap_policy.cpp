#include "herald/models/repeater/swapping/swap_policy.h"

namespace herald::repeater {

void SwapPolicy::add_partner(std::uint32_t reservation, Side side, const Path& path, std::uint32_t position) {
    const ClassicalChannels& channels = memories_.network().classical;
    const NodeId self = path.routers[memories_.reservation(reservation).position];
    const NodeId node = path.routers[position];
    memories_.group(group_of(reservation, side))
        .partners.push_back({node, channels.delay(self, node).value(), channels.delay(node, self).value()});
}

std::optional<Deferred> SwapPolicy::measure(Context& context, const std::array<Slot, 2>& slots, bool in_time) {
    if (!context.random().chance(memories_.spec().swap_success) || !in_time) return std::nullopt;
    for (const Slot slot : slots) memories_.apply_noise(context, slot);
    return memories_.environment().qsm.run(stamp(context), memories_.circuits().swap,
                                           {memories_.pair(slots[0]).qubit, memories_.pair(slots[1]).qubit});
}

void SwapPolicy::correct(Context& context, Slot slot, std::uint32_t bits) {
    if (bits == 0) return;
    // Pauli noise commutes with the correction, but relaxation must come first.
    if (memories_.spec().memory.relaxation) memories_.apply_noise(context, slot, stamp_as_intended);
    Environment& environment = memories_.environment();
    environment.qsm.run(stamp_as_intended(context), environment.circuits.correction(bits),
                        {memories_.pair(slot).qubit});
}

void SwapPolicy::deliver_agreed(Context& context, Slot slot, Turn turn) {
    const Reservation& reservation = memories_.reservation_at(slot);
    const Pair pair = memories_.pair(slot);
    memories_.deliver(context, slot);
    if (turn == Turn::second) {
        reservation.application->confirm(context, reservation, {pair.qubit, pair.partner_qubit}, pair.estimate);
    }
}

}  // namespace herald::repeater
