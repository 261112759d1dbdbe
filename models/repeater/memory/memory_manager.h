#pragma once

#include <optional>
#include <vector>

#include <fmt/core.h>

#include "herald/kernel/message.h"
#include "herald/kernel/prefetch.h"
#include "herald/models/repeater/memory/bookings.h"
#include "herald/models/repeater/memory/environment.h"
#include "herald/models/repeater/memory/reservation.h"

namespace herald::repeater {

/// Messages of a lower kind are those of link schemes, and touch no `Pair` unless they end an attempt.
inline constexpr std::uint8_t first_pair_kind = 48;

/// Gives an operation on a state its place in the order of events, and its random bits.
inline qsm::Stamp stamp(Context& context) { return {context.key(), context.random().bits()}; }

/// Does the same for an operation that the other end counts on having come first, even if this end heard late.
inline qsm::Stamp stamp_as_intended(Context& context) { return {context.intended(), context.random().bits()}; }

using Stamper = decltype(stamp)*;

/// Starts to load some lines of an entry of an array. The index may lie beyond its end.
template <class T>
[[gnu::always_inline]] inline void prefetch_entry(const T* array, std::size_t index, std::size_t lines) {
    // NOLINTNEXTLINE(performance-no-int-to-ptr): a pointer itself may not be moved past the end.
    prefetch_lines(reinterpret_cast<const void*>(reinterpret_cast<std::uintptr_t>(array) + index * sizeof(T)), lines);
}

/// Keeps a router's memories: whom they are set aside for, who owns each, and when it expires.
///
/// A memory goes round. `restart` gives it to its group's link, `add_pair` gives the link's pair to the swap policy,
/// `deliver` gives an end-to-end pair to the application, and whoever is done with it calls `restart` again.
///
/// Both ends of an attempt or pair know one deadline, so expiry needs no message. No timer is ever cancelled. A memory
/// gets a new one only when all that it has are due too late, and a timer that comes too early sets the next. So a
/// memory has a few at most, however many attempts fit in its lifetime.
class MemoryManager {
  public:
    struct Expiry {
        static constexpr std::uint8_t kind = first_pair_kind;
        MemoryHandle memory;  ///< A timer serves whatever its slot holds, so the generation is not used.
        Packed<Time> next;    ///< When the memory's next timer after this one is due.

        friend std::string text_of(const Expiry& m) { return fmt::format("expiry-timer memory={}", m.memory.slot()); }
    };
    using Messages = MessageSet<Expiry>;

    MemoryManager(Environment& environment, NodeId router);

    [[nodiscard]] Environment& environment() const { return environment_; }
    [[nodiscard]] const Network& network() const { return environment_.network; }
    [[nodiscard]] const RouterSpec& spec() const { return spec_; }
    [[nodiscard]] const RouterCircuits& circuits() const { return circuits_; }

    /// Sets aside the lowest memories that are free for the whole interval, and returns the reservation's number.
    /// Returns nothing, and changes nothing, if there are too few. It invalidates references to memories and groups.
    std::optional<std::uint32_t> reserve(const Reservation& reservation);
    /// Returns why `reserve` has failed.
    [[nodiscard]] Shortage shortage_for(const Reservation& reservation) const;
    /// Takes the memories of a reservation out of use, and discards the qubits in them.
    void vacate(Context& context, std::uint32_t reservation);
    /// Forgets a reservation whose memories are not in use.
    void release(std::uint32_t reservation);
    /// Returns whether no memory is set aside or in use.
    [[nodiscard]] bool is_idle() const;

    Memory& operator[](Slot slot) { return memories_[slot]; }
    Pair& pair(Slot slot) { return pairs_[slot]; }
    MemoryGroup& group(std::uint32_t number) { return groups_[number]; }
    Reservation& reservation(std::uint32_t number) { return reservations_[number]; }
    MemoryGroup& group_at(Slot slot) { return groups_[memories_[slot].group]; }
    Reservation& reservation_at(Slot slot) { return reservations_[reservation_of(memories_[slot].group)]; }
    [[nodiscard]] Side side_at(Slot slot) const { return side_of(memories_[slot].group); }
    const Partner& partner(Slot slot) { return group_at(slot).partners[memories_[slot].level]; }

    [[nodiscard]] MemoryHandle handle(Slot slot) const { return {slot, memories_[slot].generation}; }
    [[nodiscard]] PairEnd own_end(Slot slot) const { return {handle(slot), pairs_[slot].qubit}; }
    [[nodiscard]] PairEnd far_end(Slot slot) const { return {memories_[slot].peer, pairs_[slot].partner_qubit}; }

    /// Returns whether the memory has been freed since `memory` named it.
    [[nodiscard]] bool is_stale(MemoryHandle memory) const {
        return memories_[memory.slot()].generation != memory.generation();
    }

    /// Returns whether `end` is still here, at `stage`, and has not expired.
    [[nodiscard]] bool holds(const PairEnd& end, Stage stage, Time now) const {
        const Slot slot = end.slot();
        return slot < memories_.size() && memories_[slot].stage == stage && now < memories_[slot].deadline &&
               pairs_[slot].qubit.serial() == end.qubit.serial();
    }

    /// No message about the slot's attempt or pair may be meant for this time or later.
    Time limit(Slot slot) { return group_at(slot).limit(memories_[slot].deadline); }

    /// Starts the memory's next generation. Its qubit, if it had one, is no longer this router's concern. The caller
    /// sets the stage.
    static void reset(Memory& memory) {
        memory.deadline = never;
        ++memory.generation;
        memory.level = 0;
        memory.flags = {};
    }

    /// Puts an unused memory of a group to use, and gives it to the group's link.
    void start(Context& context, Slot slot, std::uint32_t group) {
        memories_[slot].group = group;
        groups_[group].link->attempt(context, slot);
    }

    /// Counts what became of the memory's attempt, resets the memory, and gives it to its link for the next.
    void restart(Context& context, Slot slot, AttemptEnd end) {
        MemoryGroup& own = group_at(slot);
        ++own.counts[end];
        reset(memories_[slot]);
        own.link->attempt(context, slot);
    }

    /// Discards the slot's qubit, if it has one, and restarts the memory.
    void drop(Context& context, Slot slot, AttemptEnd end);

    /// Gives a link's new pair to the swap policy. The link has set the memory's peer and deadline, and its `Pair`.
    void add_pair(Context& context, Slot slot, Turn turn) {
        memories_[slot].flags = {};
        pairs_[slot].rounds = 0;
        ++group_at(slot).counts.link_pairs;
        group_at(slot).policy->accept(context, slot, turn);
    }

    /// Gives this end's half of an end-to-end pair to the application.
    void deliver(Context& context, Slot slot);

    /// Makes sure that the slot's deadline will be seen. Whoever sets a deadline calls this.
    void watch(Context& context, Slot slot) {
        if (memories_[slot].deadline < group_at(slot).end) set_timer(context, slot);
    }

    /// Brings the decoherence of the slot's qubit up to now. This comes before every use of the qubit.
    void apply_noise(Context& context, Slot slot, Stamper stamper = stamp) {
        if (!circuits_.decoherence) return;
        Pair& pair = pairs_[slot];
        if (pair.noise_applied_to == context.now()) return;
        environment_.qsm.idle(stamper(context), *circuits_.decoherence, pair.qubit,
                              context.now() - pair.noise_applied_to);
        pair.noise_applied_to = context.now();
    }

    /// Returns the slot's estimate, with its own half's waiting counted up to `own` and the other's up to `other`.
    Estimate estimate_until(Slot slot, Time own, Time other);

    /// Sends a message about the slot's pair to its partner, unless the reservation would be over when it arrives.
    template <Message M>
    void tell_partner(Context& context, Slot slot, const M& message) {
        const Partner& to = partner(slot);
        const Time arrival = context.now() + to.delay_to;
        if (arrival < group_at(slot).end) context.send(to.node, arrival, message);
    }

    void receive(Context& context, Expiry timer);

    /// Starts to load what `events` are likely to touch.
    void prefetch(const Context& context, EventList events) const;
    /// Loads what lies one pointer further, just before this many events run.
    void prefetch_further(std::size_t events) const;
    /// The slot need not exist.
    [[gnu::always_inline]] void prefetch_pair(Slot slot) const { prefetch_entry(pairs_.data(), slot, 2); }

  private:
    void discard(Context& context, Slot slot);
    void set_timer(Context& context, Slot slot);

    // These two are by slot, and grow to the highest slot that a reservation has used.
    std::vector<Memory> memories_;
    std::vector<Pair> pairs_;
    std::vector<MemoryGroup> groups_;
    std::vector<Reservation> reservations_;
    Environment& environment_;
    const RouterSpec& spec_;
    RouterCircuits circuits_;
    std::vector<Time> timers_;  ///< By slot, when the earliest of its expiry timers is due.
    std::vector<std::uint32_t> spare_reservations_;
    Bookings bookings_;
};

/// Returns the entry of a part's own table by reservation or by group, and makes the table long enough for it.
template <class T>
T& entry_at(std::vector<T>& table, std::uint32_t index) {
    if (index >= table.size()) table.resize(index + 1);
    return table[index];
}

}  // namespace herald::repeater
