#include <algorithm>
#include <array>
#include <cmath>

#include "herald/gpu_qsm/backend/elements.h"
#include "herald/gpu_qsm/backend/large/bits.h"
#include "herald/gpu_qsm/backend/large/parallel_for.h"
#include "herald/gpu_qsm/backend/large/resolved_task.h"

namespace herald::qsm::large {
namespace {

/// Neighbours whose squares are added side by side.
constexpr std::uint32_t strip_size = 512;
/// Sums are cut into at least this many pieces, as a power of two, where they are long enough.
constexpr unsigned least_piece_bits = 6;
constexpr std::uint32_t copy_piece_size = 1U << 13U;

template <std::size_t Size>
void add_squares(const double* __restrict from, double* __restrict sums) {
    for (std::size_t j = 0; j < Size; ++j) sums[j] += from[j] * from[j];
}

/// The sum of squares for each outcome, with its bits in the order that they have in the state.
std::vector<double> sums_of_squares(const Collapse& collapse, const double* state, std::uint32_t size,
                                    unsigned threads) {
    const std::uint32_t strip = std::min(size, strip_size) - 1;
    const std::uint32_t measured = mask_of(collapse.outcome_bits);
    const std::vector<unsigned> near = bits_in(measured & strip);
    std::vector<unsigned> piece_bits = bits_in(measured & ~strip);
    std::uint32_t summed = collapse.kept_mask & ~strip;
    while (piece_bits.size() < least_piece_bits && summed != 0) {
        piece_bits.push_back(bits_in(summed).back());
        summed ^= 1U << piece_bits.back();
    }
    std::array<std::uint32_t, strip_size> outcome_at{};
    for (std::uint32_t j = 0; j <= strip; ++j) outcome_at[j] = extract(j, near);

    const std::uint32_t counted = (measured | collapse.kept_mask) & strip;
    std::vector<double> sums(std::size_t{1} << (piece_bits.size() + near.size()));
    parallel_for(threads, std::size_t{1} << piece_bits.size(), [&](unsigned, std::size_t piece) {
        const double* start = state + deposit(static_cast<std::uint32_t>(piece), piece_bits);
        std::array<double, strip_size> squares{};
        std::uint32_t j = 0;
        do {
            if (strip + 1 == strip_size) {
                add_squares<strip_size>(start + j, squares.data());
            } else {
                for (std::uint32_t i = 0; i <= strip; ++i) add_squares<1>(start + j + i, &squares[i]);
            }
        } while ((j = next_within(j, summed)) != 0);
        do {
            sums[piece << near.size() | outcome_at[j]] += squares[j];
        } while ((j = next_within(j, counted)) != 0);
    });

    const std::size_t outcomes = std::size_t{1} << bit_count(measured);
    for (std::size_t k = outcomes; k < sums.size(); ++k) sums[k & (outcomes - 1)] += sums[k];
    sums.resize(outcomes);
    return sums;
}

struct Picked {
    std::uint32_t outcome = 0;
    double probability = 0;
};

/// Settles one bit of the outcome after another, from the top. An outcome's probability is at the index that has its
/// bits at `places`.
Picked pick(const double* probabilities, std::span<const unsigned> places, double drawn) {
    const auto total = [&](std::uint32_t base, std::uint32_t open) {
        double sum = 0;
        std::uint32_t j = 0;
        do {
            if (probabilities[base | j] > impossible) sum += probabilities[base | j];
        } while ((j = next_within(j, open)) != 0);
        return sum;
    };
    std::uint32_t index = 0;
    double target = 0;
    for (std::size_t k = places.size(); k-- > 0;) {
        const std::uint32_t open = mask_of(places.first(k));
        const double zero = total(index, open);
        const double one = total(index | 1U << places[k], open);
        if (k + 1 == places.size()) target = drawn * (zero + one);
        if (one == 0 || target < zero) continue;
        target -= zero;
        index |= 1U << places[k];
    }
    return {extract(index, places), total(index, 0)};
}

Picked pick(const ResolvedTask& task, const Collapse& collapse, const double* state, std::uint32_t size,
            unsigned threads) {
    if (!collapse.rescales) return {0, 1};
    const double drawn = uniform(task.sample, collapse.draw);
    if (!task.evolve().amplitudes) return pick(state, collapse.outcome_bits, drawn);
    std::vector<unsigned> places = collapse.outcome_bits;
    for (unsigned& place : places) place = rank_in(mask_of(collapse.outcome_bits), place);
    return pick(sums_of_squares(collapse, state, size, threads).data(), places, drawn);
}

}  // namespace

std::uint32_t collapse_state(const ResolvedTask& task, const Collapse& collapse, const double* state,
                             std::uint32_t size, unsigned threads) {
    const Picked picked = pick(task, collapse, state, size, threads);
    const double factor = 1 / (task.evolve().amplitudes ? std::sqrt(picked.probability) : picked.probability);
    const double* part = state + deposit(picked.outcome, collapse.outcome_bits);
    const std::uint32_t kept = collapse.kept_mask;
    const std::vector<unsigned> kept_bits = bits_in(kept);
    const std::uint32_t length = std::min(task.program.output.size, copy_piece_size);
    parallel_for(threads, length == 0 ? 0 : task.program.output.size / length, [&](unsigned, std::size_t piece) {
        double* const to = task.output + piece * length;
        std::uint32_t from = deposit(static_cast<std::uint32_t>(piece * length), kept_bits);
        for (std::uint32_t j = 0; j < length; ++j, from = next_within(from, kept)) to[j] = part[from] * factor;
    });
    return picked.outcome;
}

}  // namespace herald::qsm::large
