#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "herald/models/repeater/purification/messages.h"

namespace herald::repeater {

/// Pairs of one memory group may be purified together if they have the same grade.
struct Grade {
    std::uint64_t key = 0;
    std::uint8_t level = 0;  ///< `Memory::level`.

    friend bool operator==(const Grade&, const Grade&) = default;
};

/// The pairs of one memory group that wait for others to be purified with, at the router that asks.
class PurificationQueue {
  public:
    /// `source` is the step that left the pair, or `raw_pair`.
    void add(Slot slot, Grade grade, std::uint8_t source) { entries_.push_back({grade, slot, source, false}); }

    /// Forgets the slot's pair, and any step that was to keep it.
    void remove(Slot slot) {
        std::erase_if(entries_, [&](const Entry& entry) { return entry.slot == slot; });
    }

    /// Takes out the pairs for the plan's next step, if they are all here: the oldest of each source, and the newest of
    /// those first. Unless it is the last, the step counts as running until its kept pair is removed.
    std::optional<PurifySlots> take(const PurificationPlan& plan, Grade grade);

  private:
    struct Entry {
        Grade grade;
        Slot slot;
        std::uint8_t source;
        bool running;  ///< Whether `source` has yet to end.
    };

    std::vector<Entry> entries_;  ///< Oldest first.
};

}  // namespace herald::repeater
