#pragma once

#include "herald/models/repeater/swapping/slot_set.h"
#include "herald/models/repeater/swapping/swap_policy.h"

namespace herald::repeater {

/// The policy `nested`: routers swap in the order of `swap_partners`, and ask both partners first.
///
///     at the swapper:  waiting --a pair on each side--> asked --yes--> agreed --both--> free
///     at a partner:    held --outcome--> a longer pair, or free
///
/// A partner that has said yes needs no lock. Nothing but expiry can take its pair, and the swapper knows of that too.
class NestedSwapping final : public SwapPolicy {
  public:
    struct Ask {
        static constexpr std::uint8_t kind = 60;
        MemoryHandle memory;
        MemoryHandle asker;

        friend std::string text_of(const Ask& m) { return fmt::format("swap-ask memory={}", m.memory.slot()); }
    };

    struct Answer {
        static constexpr std::uint8_t kind = 61;
        MemoryHandle memory;
        std::uint32_t ready;  ///< 1 for a yes.

        friend std::string text_of(const Answer& m) {
            return fmt::format("{} memory={}", m.ready != 0 ? "swap-ready" : "swap-refusal", m.memory.slot());
        }
    };

    /// Tells a partner of a swap. If that has failed, only `yours` and `end` have meaning.
    struct Outcome {
        static constexpr std::uint8_t kind = 62;
        Deferred outcome;
        PairEnd yours;
        PairEnd partner;
        Time deadline;
        Time partner_hears;
        Estimate estimate;
        bool succeeded = false;
        AttemptEnd end{};

        [[nodiscard]] std::uint32_t subject() const { return yours.memory.word(); }
        friend std::string text_of(const Outcome& m) {
            if (!m.succeeded) return fmt::format("swap-failure memory={}", m.yours.slot());
            return fmt::format("swap-outcome memory={} bits={:02b} estimate={:.6f}", m.yours.slot(), m.outcome.bits(),
                               m.estimate.fidelity());
        }
    };

    using Messages = MessageSet<Ask, Answer, Outcome>;
    using SwapPolicy::SwapPolicy;

    static bool serves(const Network& /*network*/) { return true; }

    void attach(std::uint32_t reservation, const Path& path) override;
    void expire(Context& context, Slot slot) override;
    void prefetch_further(std::size_t events) const override {
        if (waiting_.size() * 4 > events) return;
        for (const SlotSet& each : waiting_) prefetch(each);
    }

    void receive(Context& context, Ask ask);
    void receive(Context& context, Answer answer);
    void receive(Context& context, const Outcome& result);

  private:
    void advance(Context& context, Slot slot, Turn turn) override;
    void find_mate(Context& context, Slot slot);
    void ask_partner(Context& context, Slot slot);
    void swap_pairs(Context& context, const std::array<Slot, 2>& slots);

    std::vector<SlotSet> waiting_;  ///< By memory group, the pairs that wait for one on the other side.
};

}  // namespace herald::repeater
