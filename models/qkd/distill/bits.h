#pragma once

#include <bit>
#include <cstdint>
#include <span>
#include <vector>

namespace herald::qkd {

/// Bits packed 64 to a word.
using Words = std::vector<std::uint64_t>;

/// The number of words that hold `bits` bits.
constexpr std::size_t words_for(std::size_t bits) { return (bits + 63) / 64; }

/// A word whose lowest `count` bits are set, for a count of up to 64.
constexpr std::uint64_t low_bits(std::size_t count) { return count < 64 ? (std::uint64_t{1} << count) - 1 : ~0ULL; }

/// A string of bits. Bit i is bit i % 64 of word i / 64, and the rest of the last word is zero.
class Bits {
  public:
    Bits() = default;
    /// The first `size` bits of `words`, with zeros where those run out.
    explicit Bits(std::size_t size, Words words = {});

    /// Expands `seed` into `size` pseudo-random bits. Both ends of a session get the same bits from the same seed.
    static Bits expand(std::uint64_t seed, std::size_t size);

    [[nodiscard]] std::size_t size() const { return size_; }
    [[nodiscard]] std::span<const std::uint64_t> words() const { return words_; }

    [[nodiscard]] bool operator[](std::size_t index) const { return (words_[index / 64] >> (index % 64) & 1U) != 0; }
    /// Flips a bit, if `yes`.
    void flip(std::size_t index, bool yes = true) { words_[index / 64] ^= std::uint64_t{yes} << (index % 64); }

    /// Appends the lowest `count` bits of `word`, which has no others set.
    void append(std::uint64_t word, std::size_t count);
    void append(const Bits& other);
    /// Appends the bits of `word` that `mask` selects, from the lowest up.
    void append_selected(std::uint64_t word, std::uint64_t mask);

    /// A copy of the `count` bits that start at `from`.
    [[nodiscard]] Bits slice(std::size_t from, std::size_t count) const;
    /// Removes the first `count` bits, and returns them.
    Bits take_front(std::size_t count);

    /// The parity of the bits in [`from`, `to`), which must not be empty.
    [[nodiscard]] bool parity(std::size_t from, std::size_t to) const;
    /// The number of places in which `other`, of the same size, differs.
    [[nodiscard]] std::size_t distance(const Bits& other) const;
    /// The last set bit at or before `index`, and the first after it. There must be one.
    [[nodiscard]] std::size_t set_until(std::size_t index) const;
    [[nodiscard]] std::size_t set_after(std::size_t index) const;

    friend bool operator==(const Bits&, const Bits&) = default;

  private:
    Words words_;
    std::size_t size_ = 0;
};

/// Removes `count` bits from `bits`, at places that follow from `seed`, and returns them. All sets of places are
/// equally likely.
Bits remove_sample(Bits& bits, std::size_t count, std::uint64_t seed);

}  // namespace herald::qkd
