#pragma once

#include <deque>
#include <stdexcept>

#include "herald/models/qkd/distill/bits.h"

namespace herald::qkd {

/// Keys of one size, first in and first out. A key that is taken is gone. In a row of words, each key starts a word.
class KeyQueue {
  public:
    explicit KeyQueue(std::uint32_t key_size) : key_words_(words_for(key_size)) {}

    [[nodiscard]] std::uint64_t size() const { return words_.size() / key_words_; }

    /// Appends a row of keys.
    void add(std::span<const std::uint64_t> keys) { words_.insert(words_.end(), keys.begin(), keys.end()); }

    /// Removes the oldest `keys` keys, and returns them as a row. Throws `std::logic_error` if there are too few.
    Words take(std::uint64_t keys) {
        if (keys > size()) throw std::logic_error("a node lacks a key that its neighbour has used");
        const auto end = words_.begin() + static_cast<std::ptrdiff_t>(keys * key_words_);
        Words taken(words_.begin(), end);
        words_.erase(words_.begin(), end);
        return taken;
    }

  private:
    std::size_t key_words_;
    std::deque<std::uint64_t> words_;
};

}  // namespace herald::qkd
