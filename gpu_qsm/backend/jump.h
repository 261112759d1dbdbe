#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <span>

#include "herald/gpu_qsm/backend/elements.h"

// The arithmetic of a `Jump`, for all back ends. `Numbers` is any kind of pointer to doubles.

namespace herald::qsm {

/// Where a jump's qubits lie in a ket. The amplitudes that differ only in those qubits are a group.
struct JumpLayout {
    std::span<const unsigned> bits;
    std::uint32_t amplitudes = 0;
    std::uint32_t operators = 0;

    [[nodiscard]] constexpr std::uint32_t dimension() const { return 1U << bits.size(); }
    /// Returns where, among a task's numbers, the real part of an entry of operator `chosen` is. The imaginary part
    /// follows.
    [[nodiscard]] constexpr std::uint32_t place(std::uint32_t chosen, std::uint32_t row, std::uint32_t column) const {
        return 1 + 2 * ((chosen * dimension() + row) * dimension() + column);
    }
};

/// A sum over a ket is split into partial sums, called shares, which are then added in order. Returns the base-2
/// logarithm of their number, which is the same on every back end.
constexpr unsigned jump_share_bits(std::uint32_t groups) {
    return static_cast<unsigned>(std::clamp(std::countr_zero(groups) - 6, 0, 12));
}

/// One share of an entry of the reduced density matrix of the jump's qubits: its imaginary part below the diagonal, and
/// elsewhere its real part.
template <class Numbers>
constexpr double reduced_share(const JumpLayout& layout, Numbers ket, std::uint32_t entry, std::uint32_t share,
                               unsigned share_bits) {
    const std::uint32_t row = entry >> layout.bits.size();
    const std::uint32_t column = entry & (layout.dimension() - 1);
    const std::uint32_t mask = mask_of(layout.bits);
    const std::uint32_t groups = layout.amplitudes >> layout.bits.size() >> share_bits;
    const std::uint32_t i = deposit(row, layout.bits);
    const std::uint32_t j = deposit(column, layout.bits);
    const std::uint32_t imaginary = layout.amplitudes;
    double sum = 0;
    for (std::uint32_t left = groups, base = with_gaps(share * groups, mask); left != 0; --left) {
        sum += row > column ? ket[base | i | imaginary] * ket[base | j] - ket[base | i] * ket[base | j | imaginary]
                            : ket[base | i] * ket[base | j] + ket[base | i | imaginary] * ket[base | j | imaginary];
        base = next_within(base, ~mask);
    }
    return sum;
}

/// The squared norm that an operator would leave, or 0 if that is mere rounding.
template <class Numbers, class Reduced>
constexpr double jump_weight(const JumpLayout& layout, Numbers numbers, Reduced reduced, std::uint32_t chosen) {
    const std::uint32_t n = layout.dimension();
    double sum = 0;
    for (std::uint32_t row = 0; row < n; ++row) {
        for (std::uint32_t i = 0; i < n; ++i) {
            const double re = numbers[layout.place(chosen, row, i)];
            const double im = numbers[layout.place(chosen, row, i) + 1];
            sum += (re * re + im * im) * reduced[i * n + i];
            for (std::uint32_t j = 0; j < i; ++j) {
                const double other_re = numbers[layout.place(chosen, row, j)];
                const double other_im = numbers[layout.place(chosen, row, j) + 1];
                sum += 2 * ((re * other_re + im * other_im) * reduced[j * n + i] -
                            (im * other_re - re * other_im) * reduced[i * n + j]);
            }
        }
    }
    return sum > impossible ? sum : 0;
}

/// The operator that a jump has drawn, and the squared norm that it leaves.
struct JumpChoice {
    std::uint32_t chosen = 0;
    double weight = 0;
};

/// Draws an operator, given the reduced density matrix of the jump's qubits. It is the last one of non-zero weight
/// whose interval starts at or below the task's random number.
template <class Numbers, class Reduced>
constexpr JumpChoice choose_jump(const JumpLayout& layout, Numbers numbers, Reduced reduced) {
    double total = 0;
    for (std::uint32_t k = 0; k < layout.operators; ++k) total += jump_weight(layout, numbers, reduced, k);
    JumpChoice choice;
    double start = 0;
    for (std::uint32_t k = 0; k < layout.operators && start <= numbers[0] * total; ++k) {
        const double weight = jump_weight(layout, numbers, reduced, k);
        if (weight > 0) choice = {k, weight};
        start += weight;
    }
    return choice;
}

/// Entry j of the ket after an operator, before it is normalised.
template <class Numbers, class Ket>
constexpr double jumped_entry(const JumpLayout& layout, Numbers numbers, std::uint32_t chosen, Ket ket,
                              std::uint32_t j) {
    const std::uint32_t row = extract(j, layout.bits);
    const std::uint32_t base = j & (layout.amplitudes - 1) & ~mask_of(layout.bits);
    double sum = 0;
    for (std::uint32_t column = 0; column < layout.dimension(); ++column) {
        const double re = numbers[layout.place(chosen, row, column)];
        const double im = numbers[layout.place(chosen, row, column) + 1];
        const std::uint32_t from = base | deposit(column, layout.bits);
        sum += j < layout.amplitudes ? re * ket[from] - im * ket[from | layout.amplitudes]
                                     : re * ket[from | layout.amplitudes] + im * ket[from];
    }
    return sum;
}

/// Carries out a whole jump on the host, in place. `numbers` are the task's, as `Jump` describes them.
void apply_jump(const Jump& jump, const double* numbers, std::span<double> ket);

}  // namespace herald::qsm
