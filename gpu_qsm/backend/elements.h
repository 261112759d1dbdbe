#pragma once

#include <array>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>

#include "herald/gpu_qsm/backend/program.h"

// Index helpers, and the arithmetic on one state that needs no vector instructions, for all back ends.

namespace herald::qsm {

/// The most doubles in a machine vector that the CPU kernels use.
inline constexpr std::size_t max_lanes = 8;

/// The next larger number with no bits outside `mask`, or 0 after the last.
constexpr std::uint32_t next_within(std::uint32_t index, std::uint32_t mask) { return (index - mask) & mask; }

/// Moves bit k of `value` to bit `bits[k]`.
constexpr std::uint32_t deposit(std::uint32_t value, std::span<const unsigned> bits) {
    std::uint32_t result = 0;
    for (const unsigned bit : bits) {
        result |= (value & 1U) << bit;
        value >>= 1U;
    }
    return result;
}

/// Moves bit `bits[k]` of `value` to bit k.
constexpr std::uint32_t extract(std::uint32_t value, std::span<const unsigned> bits) {
    std::uint32_t result = 0;
    for (std::size_t k = 0; k < bits.size(); ++k) result |= (value >> bits[k] & 1U) << k;
    return result;
}

/// Returns the number in which exactly these bits are set.
constexpr std::uint32_t mask_of(std::span<const unsigned> bits) { return deposit(~0U, bits); }

/// Returns `index` with bit `bits[k]` replaced by bit k of `part`.
constexpr std::uint32_t with_bits(std::uint32_t index, std::span<const unsigned> bits, std::uint32_t part) {
    return (index & ~mask_of(bits)) | deposit(part, bits);
}

/// Spreads the bits of `value` over the places that are not in `gaps`.
constexpr std::uint32_t with_gaps(std::uint32_t value, std::uint32_t gaps) {
    for (; gaps != 0; gaps &= gaps - 1) {
        const std::uint32_t below = (gaps - 1) & ~gaps;
        value = (value & below) | (value & ~below) << 1U;
    }
    return value;
}

/// Returns the matrix of `step` that a task with this sample draws.
inline const LinearMap& drawn_map(const LocalStep& step, std::uint64_t sample) {
    return step.maps[choose(step.cumulative, uniform(sample, step.draw))];
}

/// Applies `map`, one of `step`'s, to `size` entries that lie `stride` apart. `spare` holds `map.rows` numbers.
inline void apply_local(const LocalStep& step, const LinearMap& map, double* entries, std::size_t stride,
                        std::uint32_t size, double* spare) {
    const std::uint32_t others = (size - 1) & ~step.mask;
    std::uint32_t base = 0;
    do {
        for (std::uint32_t row = 0; row < map.rows; ++row) spare[row] = entries[(base | step.offsets[row]) * stride];
        const Term* term = map.terms.data();
        for (std::uint32_t row = 0; row < map.rows; ++row, term += map.width) {
            double sum = term[0].weight * spare[term[0].column];
            for (std::uint32_t k = 1; k < map.width; ++k) sum += term[k].weight * spare[term[k].column];
            entries[(base | step.offsets[row]) * stride] = sum;
        }
        base = next_within(base, others);
    } while (base != 0);
}

/// Applies a spread from `in` to `out`, which must hold `step.size` zeros.
inline void apply_spread(const SpreadStep& step, const double* in, double* out) {
    // In Gray-code order, each entry differs from the one before in one generator.
    std::uint32_t target = 0;
    out[0] = in[0];
    for (std::uint32_t count = 1; count >> step.basis.size() == 0; ++count) {
        target ^= step.basis[std::countr_zero(count)];
        out[target] = in[count ^ count >> 1U];
    }
}

/// Applies a wait of `seconds` to the Pauli coefficients of one state, in place.
inline void apply_decay(const Decay& decay, double seconds, std::span<double> state) {
    std::array<double, 4> factors{1};
    for (std::size_t axis = 0; axis < 3; ++axis) {
        const bool as_before = axis > 0 && decay.rates[axis] == decay.rates[axis - 1];
        factors[axis + 1] = as_before ? factors[axis] : std::exp(-decay.rates[axis] * seconds);
    }
    for (std::uint32_t j = 1; j < state.size(); ++j) {
        state[j] *= factors[std::popcount(j & decay.masks[0]) % 2 + std::popcount(j & decay.masks[1]) % 2 * 2];
    }
    if (decay.drift == 0) return;
    const double gain = decay.drift * (1 - factors[3]);
    for (std::uint32_t j = 1; j < state.size(); ++j) {
        if ((std::popcount(j & decay.masks[0]) & std::popcount(j & decay.masks[1]) & 1) != 0) {
            state[j] += gain * state[j ^ decay.partner];
        }
    }
}

}  // namespace herald::qsm
