#pragma once

#include <array>

#include <fmt/core.h>

#include "herald/kernel/message.h"
#include "herald/models/repeater/memory/memory.h"
#include "herald/models/repeater/network/attempt_counts.h"

/// The messages of routers that swap without asking. In each notice, `yours` names the receiver's half.
namespace herald::repeater {

/// The other half of a pair.
struct FarEnd {
    std::uint32_t position = 0;  ///< Its router's place on the path.
    MemoryHandle memory;
    qsm::Qubit qubit;
    Time since;  ///< When its router has it. Estimates count its decoherence up to this time.
};

/// Link pairs that swaps have joined. Some of those on the way to `far` may be missing.
struct Segment {
    FarEnd far;
    Estimate estimate;
    Time deadline;
    Time born;  ///< When the oldest link pair was made.
    std::uint32_t links = 1;
    std::uint32_t correction = 0;  ///< The exclusive or of the swaps' outcomes.
};

/// A swap has joined `segment` to the receiver's pair.
struct SwapNotice {
    static constexpr std::uint8_t kind = 70;
    Deferred outcome;  ///< That of a swap which is not yet in the segment's correction.
    PairEnd yours;
    Segment segment;

    [[nodiscard]] std::uint32_t subject() const { return yours.memory.word(); }
    friend std::string text_of(const SwapNotice& m) {
        return fmt::format("swap-news memory={} partner={} links={} bits={:02b}", m.yours.slot(),
                           m.segment.far.position, m.segment.links, m.segment.correction ^ m.outcome.bits());
    }
};

/// The other half has been discarded, or lost in a failed swap.
struct LossNotice {
    static constexpr std::uint8_t kind = 71;
    PairEnd yours;
    AttemptEnd end{};

    [[nodiscard]] std::uint32_t subject() const { return yours.memory.word(); }
    friend std::string text_of(const LossNotice& m) { return fmt::format("pair-broken memory={}", m.yours.slot()); }
};

/// The responder has heard of every swap, and has corrected its half.
struct CompletionNotice {
    static constexpr std::uint8_t kind = 72;
    PairEnd yours;
    Segment whole;
    bool delivered = false;  ///< Whether the responder has delivered its half, or else kept it to be purified.

    [[nodiscard]] std::uint32_t subject() const { return yours.memory.word(); }
    friend std::string text_of(const CompletionNotice& m) {
        return fmt::format("{} memory={} estimate={:.6f}", m.delivered ? "pair-taken" : "pair-kept", m.yours.slot(),
                           m.whole.estimate.fidelity());
    }
};

/// A protocol's own message, or its timer if it comes from the receiver's position.
struct ProtocolNote {
    static constexpr std::uint8_t kind = 73;
    using Words = std::array<std::uint64_t, 7>;

    RequestId request = 0;
    std::uint32_t from = 0;
    Words note{};  ///< A `protocol::Note`, whose kind comes first.

    [[nodiscard]] std::uint32_t subject() const { return static_cast<std::uint32_t>(note[0]); }
    friend std::string text_of(const ProtocolNote& m) {
        return fmt::format("protocol-note request={} kind={}", m.request, static_cast<std::int64_t>(m.note[0]));
    }
};

}  // namespace herald::repeater
