// Arithmetic on panels. A panel holds one vector of numbers in each lane: entry j of all of them is row j, which is one
// machine vector. With a single lane, a panel is a plain array. Lanes never mix, and nothing fuses a multiply with an
// add, so a result depends neither on the lane nor on the instruction set.

// Highway includes this file once for each instruction set.
#if defined(HERALD_SIMD_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef HERALD_SIMD_INL_H
#undef HERALD_SIMD_INL_H
#else
#define HERALD_SIMD_INL_H
#endif

#include <hwy/highway.h>

#include "herald/gpu_qsm/backend/elements.h"

HWY_BEFORE_NAMESPACE();
namespace herald::qsm::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

/// Highway's tags for a panel of as many lanes as the kernels use, and for a plain array.
using Wide = hn::CappedTag<double, max_lanes>;
using Single = hn::CappedTag<double, 1>;

template <class D>
HWY_INLINE hn::Vec<D> load_row(D d, const double* panel, std::size_t row) {
    return hn::Load(d, panel + row * hn::Lanes(d));
}

template <class D>
HWY_INLINE void store_row(D d, hn::Vec<D> value, double* panel, std::size_t row) {
    hn::Store(value, d, panel + row * hn::Lanes(d));
}

/// The side of the squares that `transpose` turns.
template <class D>
inline constexpr std::size_t square_side = hn::MaxLanes(D());

/// Calls `take(k, vector)` for each column of the square whose rows `give(k)` returns. This moves states into and out
/// of lanes in a third of the instructions that number after number takes.
template <class D, class Give, class Take>
HWY_INLINE void transpose([[maybe_unused]] D d, [[maybe_unused]] Give give, [[maybe_unused]] Take take) {
#if HWY_TARGET != HWY_SCALAR
    constexpr std::size_t side = square_side<D>;
    if constexpr (side > 1) {
        std::array<hn::Vec<D>, side> rows;
#pragma GCC unroll 8
        for (std::size_t k = 0; k < side; ++k) rows[k] = give(k);
#pragma GCC unroll 3
        for (std::size_t done = 1; done < side; done *= 2) {
            const auto before = rows;
#pragma GCC unroll 4
            for (std::size_t k = 0; k < side / 2; ++k) {
                rows[k] = hn::ConcatEven(d, before[2 * k + 1], before[2 * k]);
                rows[k + side / 2] = hn::ConcatOdd(d, before[2 * k + 1], before[2 * k]);
            }
        }
#pragma GCC unroll 8
        for (std::size_t k = 0; k < side; ++k) take(k, rows[k]);
    }
#endif
}

/// The tensor product of real vectors.
template <class D>
void join_real(D d, const double* low, std::size_t low_size, const double* high, std::size_t high_size, double* out) {
    for (std::size_t j = 0; j < high_size; ++j) {
        const auto factor = load_row(d, high, j);
        for (std::size_t i = 0; i < low_size; ++i) {
            store_row(d, hn::Mul(load_row(d, low, i), factor), out, j * low_size + i);
        }
    }
}

/// The tensor product of kets, whose sizes here count amplitudes.
template <class D>
void join_kets(D d, const double* low, std::size_t low_size, const double* high, std::size_t high_size, double* out) {
    for (std::size_t j = 0; j < high_size; ++j) {
        const auto high_re = load_row(d, high, j);
        const auto high_im = load_row(d, high, high_size + j);
#pragma GCC unroll 2
        for (std::size_t i = 0; i < low_size; ++i) {
            const auto re = load_row(d, low, i);
            const auto im = load_row(d, low, low_size + i);
            store_row(d, hn::Sub(hn::Mul(re, high_re), hn::Mul(im, high_im)), out, j * low_size + i);
            store_row(d, hn::Add(hn::Mul(re, high_im), hn::Mul(im, high_re)), out, (high_size + j) * low_size + i);
        }
    }
}

template <class D>
HWY_INLINE void multiply_rows(D d, const LinearMap& map, std::size_t width, const double* in, double* out) {
    const Term* term = map.terms.data();
    const std::size_t rows = map.rows;
    for (std::size_t row = 0; row < rows; ++row, term += width) {
        auto sum = hn::Mul(hn::Set(d, term[0].weight), load_row(d, in, term[0].column));
#pragma GCC unroll 4
        for (std::size_t k = 1; k < width; ++k) {
            sum = hn::Add(sum, hn::Mul(hn::Set(d, term[k].weight), load_row(d, in, term[k].column)));
        }
        store_row(d, sum, out, row);
    }
}

/// `out` = `map` × `in`. The usual widths get loops of their own.
template <class D>
void multiply(D d, const LinearMap& map, const double* in, double* out) {
    switch (map.width) {
        case 1:
            return multiply_rows(d, map, 1, in, out);
        case 2:
            return multiply_rows(d, map, 2, in, out);
        case 4:
            return multiply_rows(d, map, 4, in, out);
        default:
            return multiply_rows(d, map, map.width, in, out);
    }
}

/// The probability of the part of a panel that starts at row `base`, or 0 if that is mere rounding.
template <class D>
HWY_INLINE hn::Vec<D> probability(D d, bool amplitudes, const double* panel, std::uint32_t base, std::uint32_t kept) {
    auto p = load_row(d, panel, base);
    if (amplitudes) {
        p = hn::Mul(p, p);
        for (std::uint32_t j = next_within(0, kept); j != 0; j = next_within(j, kept)) {
            const auto part = load_row(d, panel, base | j);
            p = hn::Add(p, hn::Mul(part, part));
        }
    }
    return hn::IfThenElseZero(hn::Gt(p, hn::Set(d, impossible)), p);
}

/// Picks each lane's outcome from its number in `uniforms`, and the factor that normalises what is kept.
/// `spare` has a row for each outcome.
template <class D>
void pick_outcomes(D d, bool amplitudes, const Collapse& collapse, const double* panel, const double* uniforms,
                   double* spare, double* outcomes, double* factors) {
    if (!collapse.rescales) {
        hn::Store(hn::Zero(d), d, outcomes);
        return hn::Store(hn::Set(d, 1), d, factors);
    }
    const std::uint32_t count = 1U << collapse.outcome_bits.size();
    auto total = hn::Zero(d);
    for (std::uint32_t outcome = 0; outcome < count; ++outcome) {
        const auto p = probability(d, amplitudes, panel, deposit(outcome, collapse.outcome_bits), collapse.kept_mask);
        store_row(d, p, spare, outcome);
        total = hn::Add(total, p);
    }

    // The last possible outcome whose interval starts at or below the target.
    const auto target = hn::Mul(hn::Load(d, uniforms), total);
    auto start = hn::Zero(d);
    auto picked = hn::Zero(d);
    auto picked_p = hn::Zero(d);
    for (std::uint32_t outcome = 0; outcome < count; ++outcome) {
        const auto p = load_row(d, spare, outcome);
        const auto take = hn::And(hn::Le(start, target), hn::Gt(p, hn::Zero(d)));
        picked = hn::IfThenElse(take, hn::Set(d, outcome), picked);
        picked_p = hn::IfThenElse(take, p, picked_p);
        start = hn::Add(start, p);
    }
    hn::Store(picked, d, outcomes);
    hn::Store(hn::Div(hn::Set(d, 1), amplitudes ? hn::Sqrt(picked_p) : picked_p), d, factors);
}

}  // namespace herald::qsm::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
