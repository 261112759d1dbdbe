#pragma once

#include <bit>
#include <cstdint>
#include <vector>

#include "herald/models/repeater/network/network.h"

namespace herald::repeater {

/// A set of slots from a range, which finds its lowest member in one step for each 4,096 slots.
/// Up to 64 slots lie in the object itself.
class SlotSet {
  public:
    SlotSet() = default;
    SlotSet(Slot lowest, Slot highest)
        : lowest_(lowest),
          groups_((highest - lowest) / 4096 + 1),
          rest_(highest - lowest < 64 ? 0 : groups_ + (highest - lowest) / 64) {}

    [[nodiscard]] bool empty() const { return size_ == 0; }

    /// `slot` is not a member.
    void insert(Slot slot) {
        const Slot place = slot - lowest_;
        word(place / 64) |= bit(place);
        if (place >= 64) rest_[place / 4096] |= bit(place / 64);
        ++size_;
    }

    /// `slot` is a member.
    void erase(Slot slot) {
        const Slot place = slot - lowest_;
        word(place / 64) &= ~bit(place);
        if (place >= 64 && word(place / 64) == 0) rest_[place / 4096] &= ~bit(place / 64);
        --size_;
    }

    /// The set is not empty.
    Slot take_lowest() {
        Slot filled = 0;
        if (first_word_ == 0) {
            Slot group = 0;
            while (rest_[group] == 0) ++group;
            filled = group * 64 + std::countr_zero(rest_[group]);
        }
        const Slot slot = lowest_ + filled * 64 + std::countr_zero(word(filled));
        erase(slot);
        return slot;
    }

  private:
    static std::uint64_t bit(Slot place) { return std::uint64_t{1} << (place % 64); }
    std::uint64_t& word(Slot number) { return number == 0 ? first_word_ : rest_[groups_ + number - 1]; }

    Slot lowest_ = 0;
    std::uint32_t groups_ = 0;
    std::uint32_t size_ = 0;
    std::uint64_t first_word_ = 0;
    /// A bit for each further word that has members, in `groups_` words; then those further words.
    std::vector<std::uint64_t> rest_;
};

}  // namespace herald::repeater
