#pragma once

#include "herald/models/repeater/purification/purifier.h"

namespace herald::repeater {

/// Joins, purifies or gives up the pairs along a path. This base class has what all policies share: the swap itself,
/// its correction, and the way to purification and to delivery. A policy adds the signalling.
///
/// A policy is a part of a router (see router/parts.h). It also has a `static bool serves(const Network&)`.
class SwapPolicy : public PairHandler {
  public:
    SwapPolicy(MemoryManager& memories, Purifier& purifier) : memories_(memories), purifier_(purifier) {}

    /// Starts to serve a reservation that has just been made on `path`, and sets the `partners` of its groups.
    virtual void attach(std::uint32_t reservation, const Path& path) = 0;

    /// Called at the reservation's start, after its memories have gone to their links.
    virtual void open(Context& /*context*/, std::uint32_t /*reservation*/) {}

    /// Called at the end of a reservation that was open, after its memories have been vacated.
    virtual void close(Context& /*context*/, std::uint32_t reservation) { purifier_.close(reservation); }

    /// Has a pair below its target purified, and passes any other on to `advance`.
    void accept(Context& context, Slot slot, Turn turn) final {
        memories_[slot].stage = held;
        if (memories_.pair(slot).estimate.meets(memories_.group_at(slot).target_fidelity)) {
            advance(context, slot, turn);
        } else {
            purifier_.consider(context, slot);
        }
    }

    /// Starts to load the policy's own data before this many events run.
    virtual void prefetch_further(std::size_t /*events*/) const {}

    void expire(Context& context, Slot slot) override {
        purifier_.drop(context, slot, cause_of_loss(slot, context.now(), AttemptEnd::expired));
    }

    /// Returns what to count a pair as, which is lost at `time` for the reason `end`.
    [[nodiscard]] AttemptEnd cause_of_loss(Slot slot, Time time, AttemptEnd end) const {
        return purifier_.is_hopeless(slot, time) ? AttemptEnd::below_target : end;
    }

    /// Tries a Bell measurement on two memories, given by `Side`, and returns its outcome. Returns nothing, and leaves
    /// the qubits alone, if the swap fails or is not `in_time`. The caller frees the memories in either case.
    std::optional<Deferred> measure(Context& context, const std::array<Slot, 2>& slots, bool in_time = true);

    /// Applies the Pauli that restores Φ+ after swaps whose outcomes have the exclusive or `bits`.
    void correct(Context& context, Slot slot, std::uint32_t bits);

  protected:
    /// Takes a `held` pair that meets its target.
    virtual void advance(Context& context, Slot slot, Turn turn) = 0;

    /// Adds the router at `position` of the path to the partners of one side of a reservation.
    void add_partner(std::uint32_t reservation, Side side, const Path& path, std::uint32_t position);

    /// Delivers a pair of which both ends are known to take their halves. The second to do so confirms it.
    void deliver_agreed(Context& context, Slot slot, Turn turn);

    MemoryManager& memories_;
    Purifier& purifier_;
};

}  // namespace herald::repeater
