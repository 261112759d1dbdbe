#pragma once

#include "herald/models/repeater/memory/memory_manager.h"
#include "herald/models/repeater/purification/purification_queue.h"

namespace herald::repeater {

/// Purifies pairs between the same two routers, by the steps of the network's `PurificationPlan`. In each step:
///
///     nearer the responder:  waiting --enough that match--> asked --answer--> one kept, the others measured
///     nearer the initiator:  held --ask--> one kept, the others measured
///     both, at one instant:  --verdict--> one pair and free memories, or only free memories
///
/// A pair that has been through a whole round goes back to its swap policy, by `PairHandler::accept`.
///
/// Where estimates follow the decay of memories, a pair may wait for a match that never comes. So both ends review it,
/// at the same instants and by the same rule, and give it up without a message once it cannot reach the target.
class Purifier {
  public:
    using Messages = MessageSet<PurifyAsk, PurifyRefusal, PurifyAnswer, PurifyVerdict, PurifyReview>;

    explicit Purifier(MemoryManager& memories) : memories_(memories) {}

    /// Takes a `held` pair that is estimated below its request's fidelity.
    void consider(Context& context, Slot slot);

    /// Frees a memory, and takes its pair out of any purification. Once a half of the circuit has been run, the other
    /// pairs of the step are lost with it.
    void drop(Context& context, Slot slot, AttemptEnd end);

    /// Returns whether the memory has a pair that is below its target, and at `time` has no prospect of reaching it.
    [[nodiscard]] bool is_hopeless(Slot slot, Time time) const;

    /// Forgets the waiting pairs of a reservation that has ended.
    void close(std::uint32_t reservation);

    void receive(Context& context, const PurifyAsk& ask);
    void receive(Context& context, const PurifyRefusal& refusal);
    void receive(Context& context, const PurifyAnswer& answer);
    void receive(Context& context, const PurifyVerdict& verdict);
    void receive(Context& context, PurifyReview timer);

  private:
    /// The reviews of the pair in one memory.
    struct Reviews {
        std::optional<qsm::Qubit> qubit;
        Time cutoff;  ///< The pair's deadline before any review.
        Time next = never;
    };

    [[nodiscard]] const PurificationPlan& plan() const { return memories_.network().purification; }
    [[nodiscard]] const PurificationPlan::Step& step_of(const PurifySlots& slots) const {
        return plan().steps()[slots.step];
    }
    [[nodiscard]] bool asks(Slot slot) const { return memories_.side_at(slot) == towards_initiator; }
    [[nodiscard]] Grade grade_of(Slot slot) const { return {memories_.pair(slot).grade, memories_[slot].level}; }
    PurificationQueue& queue_of(Slot slot) { return entry_at(queues_, memories_[slot].group); }

    [[nodiscard]] PurifyEnds far_ends(const PurifySlots& slots) const;
    [[nodiscard]] bool holds_all(const PurifyEnds& ends, Stage kept, Stage others, Time now) const;
    [[nodiscard]] Time review_after(Slot slot, Time time) const;
    bool start_reviews(Context& context, Slot slot);
    bool review(Context& context, Slot slot, Time time);
    void wait_for_others(Slot slot, std::uint8_t source);
    void ask_for_steps(Context& context, PurificationQueue& queue, Grade grade);
    Deferred run_half(Context& context, const PurifySlots& slots, purify::Side side);
    Estimate estimate_after(Time now, const PurifySlots& slots);

    MemoryManager& memories_;
    std::vector<PurificationQueue> queues_;  ///< By memory group.
    std::vector<Reviews> reviews_;           ///< By slot.
};

}  // namespace herald::repeater
