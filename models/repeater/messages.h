#pragma once

#include <array>
#include <cstdint>

#include "herald/kernel/message.h"
#include "herald/models/hardware/bsm.h"
#include "herald/models/repeater/estimate.h"
#include "herald/models/repeater/network.h"

namespace herald::repeater {

using hardware::Photon;
using hardware::Report;

enum class Kind : std::uint8_t {
    ask = hardware::first_family_kind,
    no_memory,
    offer,
    propose,
    accept,
    swap_ask,
    swap_answer,
    swap_outcome,
    purify_ask,
    purify_refusal,
    purify_answer,
    purify_verdict,
    expiry,
    reserve,
    approve,
    refuse,
    open,
    close,
    submit,
    draw,
    retry,
    extension,
    broken,
    completion,
    protocol_note,
};

/// One end of a pair. The qubit's serial number tells it from whatever the slot held before or holds later.
struct PairEnd {
    Slot slot = 0;
    qsm::Qubit qubit;
};

// Entanglement generation. `slot` is always the receiver's.

struct Ask {
    static constexpr Kind kind = Kind::ask;
    std::uint32_t lane;
    Slot asker;
};

struct NoMemory {
    static constexpr Kind kind = Kind::no_memory;
    Slot slot;
};

struct Offer {
    static constexpr Kind kind = Kind::offer;
    Slot slot;
    Slot offered;
    std::uint32_t proposes;  ///< 1 if this is also the first proposal of a leader whose memory has rested.
};

struct Propose {
    static constexpr Kind kind = Kind::propose;
    Slot slot;
    Packed<Time> earliest_arrival;  ///< Of a photon from the leader's memory, once that has rested.
};

struct Accept {
    static constexpr Kind kind = Kind::accept;
    Slot slot;
    Packed<Time> arrival;  ///< Of both photons at the station.
};

// Swapping.

struct SwapAsk {
    static constexpr Kind kind = Kind::swap_ask;
    Slot slot;
    Slot asker;
};

struct SwapAnswer {
    static constexpr Kind kind = Kind::swap_answer;
    Slot slot;
    std::uint32_t ready;  ///< 1 for a yes.
};

struct SwapOutcome {
    static constexpr Kind kind = Kind::swap_outcome;
    Deferred outcome;
    PairEnd yours;
    PairEnd partner;
    Time deadline;
    Time partner_hears;
    Estimate estimate;
    bool succeeded = false;

    [[nodiscard]] Slot subject() const { return yours.slot; }
};

// Swaps that a protocol steers.

/// The other half of a pair.
struct FarEnd {
    std::uint32_t position = 0;  ///< On the path.
    Slot slot = 0;
    qsm::Qubit qubit;
    Time since;  ///< When its router has it. Estimates count its decoherence up to here.
};

/// Link pairs that swaps have joined. Some of those on the way to `far` may be missing.
struct Stretch {
    FarEnd far;
    Estimate estimate;
    Time deadline;
    Time born;  ///< Of the oldest link pair.
    std::uint32_t links = 1;
    std::uint32_t correction = 0;  ///< The exclusive or of the swaps' outcomes.
};

struct Extension {
    static constexpr Kind kind = Kind::extension;
    Deferred outcome;  ///< Of a swap that is not yet in the stretch's correction.
    PairEnd yours;
    Stretch stretch;

    [[nodiscard]] Slot subject() const { return yours.slot; }
};

/// The other half has been discarded, or lost in a failed swap.
struct Break {
    static constexpr Kind kind = Kind::broken;
    PairEnd yours;

    [[nodiscard]] Slot subject() const { return yours.slot; }
};

/// From the responder, which has corrected its half.
struct Completion {
    static constexpr Kind kind = Kind::completion;
    PairEnd yours;
    Stretch whole;
    bool taken = false;  ///< Or else kept to be purified.

    [[nodiscard]] Slot subject() const { return yours.slot; }
};

/// A protocol's own message, or its timer if it comes from the receiver's position.
struct ProtocolNote {
    static constexpr Kind kind = Kind::protocol_note;
    using Words = std::array<std::uint64_t, 7>;

    RequestId request = 0;
    std::uint32_t from = 0;
    Words note{};  ///< A `protocol::Note`, whose kind comes first.

    [[nodiscard]] std::uint32_t subject() const { return static_cast<std::uint32_t>(note[0]); }
};

// Purification.

/// A router's memories in one step of a purification. The first has the kept pair.
struct PurifySlots {
    std::array<Slot, PurificationPlan::max_pairs> slots{};
    std::uint8_t count = 0;
    std::uint8_t step = 0;

    [[nodiscard]] Slot kept() const { return slots[0]; }
    [[nodiscard]] const Slot* begin() const { return slots.data(); }
    [[nodiscard]] const Slot* end() const { return slots.data() + count; }
};

/// A router's ends of the pairs in one step, in so little room that a message can have those of both routers.
class PurifyEnds {
  public:
    PurifyEnds() = default;

    /// `end_of` takes one of the sender's slots, and gives the `PairEnd` to name.
    template <class EndOf>
    PurifyEnds(const PurifySlots& slots, const EndOf& end_of) : count_(slots.count), step_(slots.step) {
        for (std::size_t k = 0; k < count_; ++k) {
            const PairEnd end = end_of(slots.slots[k]);
            names_[k] = qsm::Qubit::at(end.slot, end.qubit.serial());
        }
    }

    [[nodiscard]] std::size_t size() const { return count_; }

    /// The qubit has its serial number alone. Its site follows from the slot.
    [[nodiscard]] PairEnd operator[](std::size_t k) const {
        const qsm::Qubit name = names_[k];
        return {name.site(), qsm::Qubit::at(0, name.serial())};
    }

    [[nodiscard]] PurifySlots slots() const {
        PurifySlots result{{}, static_cast<std::uint8_t>(count_), static_cast<std::uint8_t>(step_)};
        for (std::size_t k = 0; k < count_; ++k) result.slots[k] = (*this)[k].slot;
        return result;
    }

  private:
    std::array<Packed<qsm::Qubit>, PurificationPlan::max_pairs> names_{};
    std::uint16_t count_ = 0;
    std::uint16_t step_ = 0;
};

struct PurifyAsk {
    static constexpr Kind kind = Kind::purify_ask;
    PurifyEnds yours;
    PurifyEnds mine;
};

struct PurifyRefusal {
    static constexpr Kind kind = Kind::purify_refusal;
    PurifyEnds yours;
};

struct PurifyAnswer {
    static constexpr Kind kind = Kind::purify_answer;
    Deferred outcome;
    PurifyEnds yours;
};

/// Goes to both ends, the sender too, to arrive at the same instant.
struct PurifyVerdict {
    static constexpr Kind kind = Kind::purify_verdict;
    Deferred outcome;  ///< Of the router that asked.
    std::uint32_t other_outcome = 0;
    PurifyEnds yours;
    Estimate estimate;  ///< Of the kept pair, if the outcomes agree.
};

struct Expiry {
    static constexpr Kind kind = Kind::expiry;
    Slot slot;
    Packed<Time> next;  ///< When the memory's next timer after this one is due.
};

// Reservation. `flow` is the request's number at the router nearer the initiator.

struct Reserve {
    static constexpr Kind kind = Kind::reserve;
    Request request;
    RequestId id = 0;
    std::uint32_t position = 0;  ///< The receiver's, on the path.
    std::uint32_t flow = 0;
    bool decoheres = false;  ///< Whether any router so far has decoherence.
};

struct Approve {
    static constexpr Kind kind = Kind::approve;
    std::uint32_t flow;
    std::uint32_t lane;       ///< The sender's, towards the receiver.
    std::uint32_t decoheres;  ///< 1 if any router of the path has decoherence.
};

struct Refuse {
    static constexpr Kind kind = Kind::refuse;
    std::uint32_t flow;
    NodeId full_router;
};

struct Open {
    static constexpr Kind kind = Kind::open;
    std::uint32_t flow;
};

struct Close {
    static constexpr Kind kind = Kind::close;
    std::uint32_t flow;
};

// Applications.

struct Submit {
    static constexpr Kind kind = Kind::submit;
    std::uint32_t request;  ///< In `Network::requests`.
};

struct Draw {
    static constexpr Kind kind = Kind::draw;
    std::uint32_t source;  ///< In `Network::random_requests`.
};

struct Retry {
    static constexpr Kind kind = Kind::retry;
    std::uint32_t source = 0;
    NodeId responder{};
    double fidelity = 0;
};

using RouterMessages = MessageSet<Ask, NoMemory, Offer, Propose, Accept, Report, SwapAsk, SwapAnswer, SwapOutcome,
                                  PurifyAsk, PurifyRefusal, PurifyAnswer, PurifyVerdict, Expiry, Reserve, Approve,
                                  Refuse, Open, Close, Submit, Draw, Retry, Extension, Break, Completion, ProtocolNote>;

}  // namespace herald::repeater
