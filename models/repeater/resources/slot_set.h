#pragma once

#include <bit>
#include <cstdint>
#include <vector>

#include "herald/models/repeater/messages.h"

namespace herald::repeater {

/// A set of slots from a range, which finds its lowest member in one step for each 4,096 slots.
class SlotSet {
  public:
    SlotSet() = default;
    SlotSet(Slot lowest, Slot highest)
        : lowest_(lowest), words_((highest - lowest) / 64 + 1), filled_words_((highest - lowest) / 4096 + 1) {}

    [[nodiscard]] bool empty() const { return size_ == 0; }

    /// `slot` is not a member.
    void insert(Slot slot) {
        const Slot place = slot - lowest_;
        words_[place / 64] |= bit(place);
        filled_words_[place / 4096] |= bit(place / 64);
        ++size_;
    }

    /// `slot` is a member.
    void erase(Slot slot) {
        const Slot place = slot - lowest_;
        words_[place / 64] &= ~bit(place);
        if (words_[place / 64] == 0) filled_words_[place / 4096] &= ~bit(place / 64);
        --size_;
    }

    /// The set is not empty.
    Slot take_lowest() {
        Slot group = 0;
        while (filled_words_[group] == 0) ++group;
        const Slot word = group * 64 + std::countr_zero(filled_words_[group]);
        const Slot slot = lowest_ + word * 64 + std::countr_zero(words_[word]);
        erase(slot);
        return slot;
    }

  private:
    static std::uint64_t bit(Slot place) { return std::uint64_t{1} << (place % 64); }

    Slot lowest_ = 0;
    std::uint32_t size_ = 0;
    std::vector<std::uint64_t> words_;
    std::vector<std::uint64_t> filled_words_;
};

}  // namespace herald::repeater
