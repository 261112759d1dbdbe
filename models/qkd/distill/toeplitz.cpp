#include "herald/models/qkd/distill/toeplitz.h"

#include <algorithm>
#include <array>

#ifdef __x86_64__
#include <wmmintrin.h>
#endif

// With bits as the coefficients of polynomials, the result is the middle part of the product of the diagonals and the
// key. Each word of that product is a sum of products of words.
namespace herald::qkd {
namespace {

/// The low and the high word of the sum of the carry-less products `a[i]` × `b[i]`, for an even `count` of them.
using WordPair = std::array<std::uint64_t, 2>;

WordPair portable_dot(const std::uint64_t* a, const std::uint64_t* b, std::size_t count) {
    WordPair sum{};
    for (unsigned bit = 0; bit < 64; ++bit) {
        std::uint64_t column = 0;
        for (std::size_t i = 0; i < count; ++i) column ^= a[i] & (0 - (b[i] >> bit & 1U));
        sum[0] ^= column << bit;
        sum[1] ^= column >> 1U >> (63 - bit);
    }
    return sum;
}

#ifdef __x86_64__
__attribute__((target("pclmul"))) WordPair pclmul_dot(const std::uint64_t* a, const std::uint64_t* b,
                                                      std::size_t count) {
    __m128i even = _mm_setzero_si128();
    __m128i odd = _mm_setzero_si128();
#pragma GCC unroll 4
    for (std::size_t i = 0; i < count; i += 2) {
        const __m128i x = _mm_loadu_si128(reinterpret_cast<const __m128i*>(a + i));
        const __m128i y = _mm_loadu_si128(reinterpret_cast<const __m128i*>(b + i));
        even = _mm_xor_si128(even, _mm_clmulepi64_si128(x, y, 0x00));
        odd = _mm_xor_si128(odd, _mm_clmulepi64_si128(x, y, 0x11));
    }
    return std::bit_cast<WordPair>(_mm_xor_si128(even, odd));
}
#endif

auto dot_for([[maybe_unused]] Multiplier multiplier) {
#ifdef __x86_64__
    if (multiplier == Multiplier::fastest && __builtin_cpu_supports("pclmul")) return &pclmul_dot;
#endif
    return &portable_dot;
}

}  // namespace

Bits toeplitz_product(const Bits& diagonals, const Bits& key, Multiplier multiplier) {
    const std::size_t from = key.size() - 1;
    const std::size_t terms = (key.words().size() + 1) / 2 * 2;
    Words reversed(terms);
    std::ranges::copy(key.words(), reversed.rbegin());
    // The zeros in front give each word of the product a full row of terms.
    Words padded(terms + diagonals.words().size());
    std::ranges::copy(diagonals.words(), &padded[terms]);

    const auto dot = dot_for(multiplier);
    Words product;
    std::uint64_t carry = dot(&padded[from / 64], reversed.data(), terms)[1];
    for (std::size_t word = from / 64; word < diagonals.words().size(); ++word) {
        const auto [low, high] = dot(&padded[word + 1], reversed.data(), terms);
        product.push_back(low ^ carry);
        carry = high;
    }
    const std::size_t size = product.size() * 64;
    return Bits(size, std::move(product)).slice(from % 64, diagonals.size() - from);
}

Bits toeplitz_hash(const Bits& key, std::size_t size, std::uint64_t seed) {
    return toeplitz_product(Bits::expand(seed, key.size() + size - 1), key);
}

}  // namespace herald::qkd
