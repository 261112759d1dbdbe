#pragma once

#include "herald/models/qkd/distill/bits.h"

namespace herald::qkd {

/// How words are multiplied without carries. The product is the same.
enum class Multiplier : std::uint8_t { fastest, portable };

/// The product over GF(2) of `key`, which has n > 0 bits, and the Toeplitz matrix whose entry (i, j) is
/// `diagonals[i - j + n - 1]`. It has `diagonals.size()` - n + 1 bits.
Bits toeplitz_product(const Bits& diagonals, const Bits& key, Multiplier multiplier = Multiplier::fastest);

/// `size` bits of `key`, hashed by the Toeplitz matrix that `seed` stands for.
Bits toeplitz_hash(const Bits& key, std::size_t size, std::uint64_t seed);

}  // namespace herald::qkd
