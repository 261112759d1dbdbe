#include "herald/models/qkd/distill/bits.h"

#include <algorithm>

#include "herald/support/random.h"

namespace herald::qkd {

Bits::Bits(std::size_t size, Words words) : words_(std::move(words)), size_(size) {
    words_.resize(words_for(size));
    if (size % 64 != 0) words_.back() &= low_bits(size % 64);
}

Bits Bits::expand(std::uint64_t seed, std::size_t size) {
    Words words(words_for(size));
    for (std::size_t index = 0; index < words.size(); ++index) words[index] = split(seed, index);
    return Bits(size, std::move(words));
}

void Bits::append(std::uint64_t word, std::size_t count) {
    if (count == 0) return;
    const std::size_t used = size_ % 64;
    if (used == 0) {
        words_.push_back(word);
    } else {
        words_.back() |= word << used;
        if (used + count > 64) words_.push_back(word >> (64 - used));
    }
    size_ += count;
}

void Bits::append(const Bits& other) {
    for (std::size_t done = 0; done < other.size_; done += 64) {
        append(other.words_[done / 64], std::min<std::size_t>(other.size_ - done, 64));
    }
}

void Bits::append_selected(std::uint64_t word, std::uint64_t mask) {
    std::uint64_t packed = 0;
    std::size_t count = 0;
    for (; mask != 0; mask &= mask - 1) packed |= (word >> std::countr_zero(mask) & 1U) << count++;
    append(packed, count);
}

Bits Bits::slice(std::size_t from, std::size_t count) const {
    Words words(words_for(count));
    const std::size_t shift = from % 64;
    for (std::size_t to = 0, at = from / 64; to < words.size(); ++to, ++at) {
        words[to] = words_[at] >> shift;
        if (shift != 0 && at + 1 < words_.size()) words[to] |= words_[at + 1] << (64 - shift);
    }
    return Bits(count, std::move(words));
}

Bits Bits::take_front(std::size_t count) {
    Bits front = slice(0, count);
    *this = slice(count, size_ - count);
    return front;
}

bool Bits::parity(std::size_t from, std::size_t to) const {
    const std::size_t last = (to - 1) / 64;
    std::uint64_t sum = (words_[from / 64] & low_bits(from % 64)) ^ (words_[last] & low_bits(to - last * 64));
    for (std::size_t at = from / 64; at < last; ++at) sum ^= words_[at];
    return __builtin_parityll(sum) != 0;
}

std::size_t Bits::distance(const Bits& other) const {
    std::size_t count = 0;
    for (std::size_t at = 0; at < words_.size(); ++at) count += std::popcount(words_[at] ^ other.words_[at]);
    return count;
}

std::size_t Bits::set_until(std::size_t index) const {
    std::size_t at = index / 64;
    std::uint64_t word = words_[at] & low_bits(index % 64 + 1);
    while (word == 0) word = words_[--at];
    return at * 64 + 63 - std::countl_zero(word);
}

std::size_t Bits::set_after(std::size_t index) const {
    std::size_t at = index / 64;
    std::uint64_t word = words_[at] & ~low_bits(index % 64 + 1);
    while (word == 0) word = words_[++at];
    return at * 64 + std::countr_zero(word);
}

Bits remove_sample(Bits& bits, std::size_t count, std::uint64_t seed) {
    // Floyd's way to draw a subset.
    Random random(seed);
    Bits chosen(bits.size());
    for (std::size_t top = bits.size() - count; top < bits.size(); ++top) {
        const std::size_t place = random.below(top + 1);
        chosen.flip(chosen[place] ? top : place);
    }
    Bits sample;
    Bits rest;
    for (std::size_t at = 0; at < bits.words().size(); ++at) {
        sample.append_selected(bits.words()[at], chosen.words()[at]);
        rest.append_selected(bits.words()[at], ~chosen.words()[at] & low_bits(bits.size() - at * 64));
    }
    bits = std::move(rest);
    return sample;
}

}  // namespace herald::qkd
