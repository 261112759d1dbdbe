#pragma once

#include <array>
#include <memory>
#include <vector>

#include "herald/models/plugin/definition.h"
#include "herald/models/repeater/swapping/protocol/notices.h"
#include "herald/models/repeater/swapping/swap_policy.h"

namespace herald::repeater {

/// What all the routers of a request know of its path.
struct SessionPath {
    std::vector<NodeId> routers;
    Time notice_delay;  ///< No notice for a half comes later than this after it has left its session.
};

/// A protocol's instance at one router for one reservation, and the halves of pairs that it has.
///
/// Routers swap without asking, so a partner may have swapped too. Each half knows the `Segment` of path that lies
/// behind it. A swap sends each side's segment to the other side's partner, and a router that has swapped that half
/// passes it on. Segments add up in any order, and each reaches the nearest half that is still held exactly once. A
/// `LossNotice` travels the same way. An end whose segment has every link has the whole Pauli correction.
///
///     a link's pair, purified if need be --> offered --swap, discard, loss, expiry--> free
///     at an end:  offered --every link--> delivered, or held for purification with the other end
class ProtocolSession {
  public:
    ProtocolSession(SwapPolicy& policy, MemoryManager& memories, Purifier& purifier, std::uint32_t reservation,
                    std::shared_ptr<const SessionPath> path);
    ProtocolSession(const ProtocolSession&) = delete;
    ProtocolSession& operator=(const ProtocolSession&) = delete;
    ~ProtocolSession();

    [[nodiscard]] const Reservation& reservation() const { return memories_.reservation(reservation_); }

    /// Runs a handler of the protocol, after making its instance if this is the start. Throws what went wrong in it.
    void notify(Context& context, const protocol::binary::Event& event);

    /// Hands a link's pair to the protocol.
    void offer(Context& context, Slot slot);

    /// Frees an offered memory whose deadline has come. Whoever has the other half learns that deadline too.
    void expire(Context& context, Slot slot);

    /// Gives up the qubits that have left their memories but are still in a state.
    void close(Context& context);

    void receive(Context& context, const SwapNotice& notice);
    void receive(Context& context, const LossNotice& notice);
    void receive(Context& context, const CompletionNotice& notice);

  private:
    struct HandlerCall;

    static constexpr Stage offered = stage_with_qubit(Owner::swap_policy, 0);

    /// How a half left the session. After the last two, which only the initiator has, the qubit stays in its state
    /// until the responder's half can no longer be delivered.
    enum class Exit : std::uint8_t { swapped, gone, purifying, delivered, given_up };

    /// What is kept of a half that has left, for the notices that are still on their way.
    struct PastHalf {
        qsm::Qubit qubit;
        Time left;
        Time since;
        PairEnd mate;  ///< After a swap, the other half in it.
        /// The furthest partner heard of. A notice that is passed on to it skips ever more routers, and so crosses n
        /// swaps of one instant in about log n hops.
        FarEnd far;
        Exit exit{};
        bool recounted = false;  ///< Whether a delivered half has been counted as lost after all.
    };

    /// One memory of the session.
    struct Half {
        Segment segment;
        Time since;                  ///< When it was offered. The segment's estimate counts its decoherence up to then.
        bool listed = false;         ///< Whether the protocol has it.
        std::vector<PastHalf> past;  ///< Oldest first, which is also the order of their qubits.
    };

    static protocol::Pair name_of(qsm::Qubit qubit) { return protocol::Pair{qubit.id + 1}; }
    [[nodiscard]] protocol::Pair name(Slot slot) const { return name_of(memories_.pair(slot).qubit); }
    Half& half(Slot slot) { return halves_[slot - first_slot_]; }
    [[nodiscard]] const Estimator& estimator() const { return memories_.environment().estimator; }
    [[nodiscard]] const RouterSpec& spec_at(std::uint32_t place) const {
        return memories_.network().router(path_->routers[place]);
    }
    [[nodiscard]] Time delay_to(std::uint32_t place) const {
        return memories_.network().classical.delay(path_->routers[position_], path_->routers[place]).value();
    }

    /// Returns whether the half is still in its memory, and offered.
    [[nodiscard]] bool has(const PairEnd& own) const {
        return memories_[own.slot()].stage == offered && memories_.pair(own.slot()).qubit == own.qubit;
    }

    /// A notice that would overtake the station's report waits for it.
    [[nodiscard]] Time arrival_at(const FarEnd& far, Time now) const {
        return std::max(now + delay_to(far.position), far.since + picosecond);
    }

    /// Sends a notice to a half, unless the reservation would be over when it arrives.
    template <Message M>
    void tell(Context& context, const FarEnd& far, M notice) const {
        notice.yours = {far.memory, far.qubit};
        const Time arrival = arrival_at(far, context.now());
        if (arrival < end_) context.send(path_->routers[far.position], arrival, notice);
    }

    void notify_gone(Context& context, Slot slot, protocol::Fate fate) {
        notify(context, {protocol::binary::Event::Kind::gone, name(slot), fate});
    }

    // session.cpp defines these, which keep the halves.
    [[nodiscard]] Slot slot_of(protocol::Pair pair) const;
    [[nodiscard]] Estimate estimate_at(Slot slot, Time now);
    bool unlist(Slot slot);
    void leave(Context& context, Slot slot, Exit exit, const PairEnd& mate = {});
    void give_up(Context& context, Slot slot, AttemptEnd end);
    void recount(PastHalf& past, AttemptEnd end);
    void forget(Context& context, PastHalf& past);
    PastHalf& past_of(const PairEnd& own);
    bool swap_pairs(Context& context, const std::array<Slot, 2>& slots);
    void discard(Context& context, Slot slot, AttemptEnd end);

    // session_ends.cpp defines these, which finish a pair at the ends of the path.
    void complete(Context& context, Slot slot);
    void complete_at_responder(Context& context, Slot slot);
    void deliver(Context& context, Slot slot);
    void keep_to_purify(Context& context, Slot slot, const Segment& whole, Time counted);
    void confirm_or_revoke(Context& context, const CompletionNotice& notice);

    SwapPolicy& policy_;
    MemoryManager& memories_;
    Purifier& purifier_;
    const plugins::Definition& definition_;
    std::uint32_t reservation_;
    std::uint32_t position_;
    std::shared_ptr<const SessionPath> path_;
    Time end_;  ///< The end of the reservation, or of the run if that comes first.
    std::uint32_t first_site_ = 0;
    Slot first_slot_ = no_slot;
    std::vector<Half> halves_;                           ///< By slot, from `first_slot_` on.
    std::array<std::vector<protocol::Pair>, 2> listed_;  ///< By `Side`, the pairs that the protocol has, oldest first.
    void* instance_ = nullptr;
};

}  // namespace herald::repeater
