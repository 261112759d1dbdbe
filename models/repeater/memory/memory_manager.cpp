#include "herald/models/repeater/memory/memory_manager.h"

namespace herald::repeater {

MemoryManager::MemoryManager(Environment& environment, NodeId router)
    : environment_(environment),
      spec_(environment.network.router(router)),
      circuits_(environment.circuits.router(router)),
      bookings_(spec_.memories) {}

std::optional<std::uint32_t> MemoryManager::reserve(const Reservation& reservation) {
    if (spare_reservations_.empty()) {
        spare_reservations_.push_back(static_cast<std::uint32_t>(reservations_.size()));
        reservations_.emplace_back();
        groups_.resize(2 * reservations_.size());
    }
    const std::uint32_t number = spare_reservations_.back();
    const Request& request = reservation.request;
    const std::vector<Slot> slots =
        bookings_.book(number, request.start_time, request.end_time, reservation.memories());
    if (slots.empty()) return std::nullopt;
    spare_reservations_.pop_back();
    reservations_[number] = reservation;

    auto next = slots.begin();
    for (const Side side : both_sides) {
        if (!reservation.has(side)) continue;
        MemoryGroup& added = groups_[group_of(number, side)];
        added.end = std::min(request.end_time, environment_.stop_time);
        added.target_fidelity = request.fidelity;
        added.slots.assign(next, next + request.memories);
        next += request.memories;
    }
    const std::size_t size = std::max<std::size_t>(memories_.size(), slots.back() + 1);
    memories_.resize(size);
    pairs_.resize(size);
    timers_.resize(size, never);
    return number;
}

Shortage MemoryManager::shortage_for(const Reservation& reservation) const {
    const Request& request = reservation.request;
    if (reservation.memories() > spec_.memories) return Shortage::too_small;
    const auto approved = [&](std::uint32_t number) { return reservations_[number].approved; };
    return bookings_.free_memories(request.start_time, request.end_time, approved) < reservation.memories()
               ? Shortage::booked
               : Shortage::unapproved;
}

void MemoryManager::vacate(Context& context, std::uint32_t reservation) {
    for (const Side side : both_sides) {
        for (const Slot slot : groups_[group_of(reservation, side)].slots) {
            discard(context, slot);
            reset(memories_[slot]);
            memories_[slot].stage = unused;
        }
    }
}

void MemoryManager::release(std::uint32_t reservation) {
    bookings_.release(reservation);
    for (const Side side : both_sides) groups_[group_of(reservation, side)] = {};
    spare_reservations_.push_back(reservation);
}

bool MemoryManager::is_idle() const {
    return bookings_.empty() && std::ranges::all_of(memories_, [](const Memory& each) { return each.stage == unused; });
}

void MemoryManager::discard(Context& context, Slot slot) {
    if (memories_[slot].has_qubit()) environment_.qsm.discard(stamp(context), pairs_[slot].qubit);
}

void MemoryManager::drop(Context& context, Slot slot, AttemptEnd end) {
    discard(context, slot);
    restart(context, slot, end);
}

void MemoryManager::deliver(Context& context, Slot slot) {
    apply_noise(context, slot, stamp_as_intended);
    memories_[slot].stage = with_application;
    reservation_at(slot).application->receive_half(context, slot);
}

Estimate MemoryManager::estimate_until(Slot slot, Time own, Time other) {
    const Pair& pair = pairs_[slot];
    Estimate estimate = pair.estimate;
    environment_.estimator.wait(estimate, spec_, own - pair.estimated_to);
    environment_.estimator.wait(estimate, network().router(partner(slot).node), other - pair.partner_estimated_to);
    return estimate;
}

void MemoryManager::set_timer(Context& context, Slot slot) {
    // With a long arm and a short life, the follower's memory can expire before the leader hears of the round.
    const Time due = std::max(memories_[slot].deadline, context.now() + picosecond);
    Time& earliest = timers_[slot];
    if (earliest <= due) return;
    context.schedule(due, Expiry{handle(slot), earliest});
    earliest = due;
}

void MemoryManager::receive(Context& context, Expiry timer) {
    const Slot slot = timer.memory.slot();
    timers_[slot] = timer.next;
    if (memories_[slot].stage == unused || context.now() >= group_at(slot).end) return;
    if (context.now() < memories_[slot].deadline) return watch(context, slot);
    if (memories_[slot].owner() == Owner::application) return drop(context, slot, AttemptEnd::delivered);
    group_at(slot).policy->expire(context, slot);
}

void MemoryManager::prefetch(const Context& context, EventList events) const {
    // Nearly every message starts with the handle of the memory that it is about, and a wrong guess does no harm.
    const Memory* const memories = memories_.data();
    for (const Event* event : events) {
        const Slot slot = MemoryHandle(event->payload[0]).slot();
        prefetch_entry(memories, slot, 1);
        if (event->kind() < first_pair_kind) [[likely]] {
            continue;
        }
        prefetch_pair(slot);
        if (event->has_attachment()) context.prefetch_attachment(*event);
    }
    if (groups_.size() > events.size()) return;
    for (const MemoryGroup& each : groups_) prefetch_lines(&each, 2);
}

void MemoryManager::prefetch_further(std::size_t events) const {
    if (groups_.size() * 4 > events) return;
    for (const MemoryGroup& each : groups_) prefetch_lines(each.partners.data(), 1);
}

}  // namespace herald::repeater
