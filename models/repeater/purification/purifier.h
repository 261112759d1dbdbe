#pragma once

#include "herald/models/repeater/memory/memory_manager.h"
#include "herald/models/repeater/purification/purification_queue.h"

namespace herald::repeater {

namespace purify_stage {

/// The pair waits for others of its grade.
inline constexpr Stage waiting = stage_with_qubit(Owner::purification, 0);
/// It waits for the other router's answer.
inline constexpr Stage asked = stage_with_qubit(Owner::purification, 1);
/// It is the kept pair of a step, and waits for the verdict.
inline constexpr Stage kept = stage_with_qubit(Owner::purification, 2);
/// Its qubit has been measured, and the memory waits for the verdict.
inline constexpr Stage measured = stage_without_qubit(Owner::purification, 3);

}  // namespace purify_stage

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
/// Pairs that do not match may also fill all the memories of a group, so that no match can be made. That is the only
/// way for a path to deadlock, and the group's router then cancels its oldest pair.
class Purifier {
  public:
    using Messages = MessageSet<PurifyAsk, PurifyRefusal, PurifyAnswer, PurifyVerdict, PurifyReview,
                                PurifyDeadlockCheck, PurifyCancel>;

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
    void receive(Context& context, PurifyDeadlockCheck timer);
    void receive(Context& context, const PurifyCancel& cancel);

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
    [[nodiscard]] bool is_waiting(Slot slot) const {
        return memories_[slot].stage == held || memories_[slot].owner() == Owner::purification;
    }
    [[nodiscard]] bool is_under_review(Slot slot) const {
        return slot < reviews_.size() && reviews_[slot].qubit == memories_.pair(slot).qubit;
    }
    [[nodiscard]] Time deadlocked_at(Slot slot) const;
    void watch_for_deadlock(Context& context, Slot slot);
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
