#pragma once

#include <array>

#include <fmt/core.h>

#include "herald/kernel/message.h"
#include "herald/models/repeater/memory/memory.h"

/// The messages of one step of a purification.
namespace herald::repeater {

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
            names_[k] = qsm::Qubit::at(end.slot(), end.qubit.serial());
        }
    }

    [[nodiscard]] std::size_t size() const { return count_; }

    /// Returns the slot and the qubit's serial number, which is all that `MemoryManager::holds` looks at.
    [[nodiscard]] PairEnd operator[](std::size_t k) const {
        const qsm::Qubit name = names_[k];
        return {{name.site(), 0}, qsm::Qubit::at(0, name.serial())};
    }

    [[nodiscard]] PurifySlots slots() const {
        PurifySlots result{{}, static_cast<std::uint8_t>(count_), static_cast<std::uint8_t>(step_)};
        for (std::size_t k = 0; k < count_; ++k) result.slots[k] = (*this)[k].slot();
        return result;
    }

    /// The text does not name the first step, as most protocols have no other.
    friend std::string text_of(const PurifyEnds& ends) {
        const PurifySlots slots = ends.slots();
        std::string line = fmt::format("keep={} measure={}", slots.kept(), slots.slots[1]);
        for (std::size_t k = 2; k < slots.count; ++k) line += fmt::format(",{}", slots.slots[k]);
        return slots.step == 0 ? line : fmt::format("{} stage={}", line, slots.step + 1);
    }

  private:
    std::array<Packed<qsm::Qubit>, PurificationPlan::max_pairs> names_{};
    std::uint16_t count_ = 0;
    std::uint16_t step_ = 0;
};

/// The router nearer the responder asks for a step. In every message, `yours` names the receiver's halves.
struct PurifyAsk {
    static constexpr std::uint8_t kind = 50;
    PurifyEnds yours;
    PurifyEnds mine;

    friend std::string text_of(const PurifyAsk& m) { return "purify-ask " + text_of(m.yours); }
};

/// The other router does not hold all of the pairs, or has yet to hear of one.
struct PurifyRefusal {
    static constexpr std::uint8_t kind = 51;
    PurifyEnds yours;

    friend std::string text_of(const PurifyRefusal& m) { return "purify-refusal " + text_of(m.yours); }
};

/// The other router has run its half of the circuit.
struct PurifyAnswer {
    static constexpr std::uint8_t kind = 52;
    Deferred outcome;
    PurifyEnds yours;

    friend std::string text_of(const PurifyAnswer& m) {
        const std::size_t bits = m.yours.size() - 1;
        return fmt::format("purify-answer {} {}={:0{}b}", text_of(m.yours), bits == 1 ? "bit" : "bits",
                           m.outcome.bits(), bits);
    }
};

/// The router that asked has run its half too. It sends this to both ends, itself included, to arrive at one instant.
struct PurifyVerdict {
    static constexpr std::uint8_t kind = 53;
    Deferred outcome;  ///< That of the router that asked.
    std::uint32_t other_outcome = 0;
    PurifyEnds yours;
    Estimate estimate;  ///< That of the kept pair, if the outcomes agree.

    friend std::string text_of(const PurifyVerdict& m) {
        if (m.outcome.bits() != m.other_outcome) return "purify-failure " + text_of(m.yours);
        return fmt::format("purify-success {} estimate={:.6f}", text_of(m.yours), m.estimate.fidelity());
    }
};

/// Each end schedules this for the same instant, to judge whether a waiting pair has decayed too far.
struct PurifyReview {
    static constexpr std::uint8_t kind = 54;
    MemoryHandle memory;

    friend std::string text_of(const PurifyReview& m) {
        return fmt::format("purify-review memory={}", m.memory.slot());
    }
};

/// A router schedules this when all the memories of a group wait to be purified, to see whether they still do.
struct PurifyDeadlockCheck {
    static constexpr std::uint8_t kind = 55;
    MemoryHandle memory;

    friend std::string text_of(const PurifyDeadlockCheck& m) {
        return fmt::format("purify-deadlock-check memory={}", m.memory.slot());
    }
};

/// The sender has given up its half of a waiting pair, to end a deadlock.
struct PurifyCancel {
    static constexpr std::uint8_t kind = 56;
    PairEnd yours;

    [[nodiscard]] std::uint32_t subject() const { return yours.memory.word(); }
    friend std::string text_of(const PurifyCancel& m) { return fmt::format("purify-cancel memory={}", m.yours.slot()); }
};

}  // namespace herald::repeater
