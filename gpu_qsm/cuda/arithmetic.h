#pragma once

#include <cmath>
#include <cstdint>

#include "herald/gpu_qsm/backend/elements.h"
#include "herald/gpu_qsm/backend/program.h"
#include "herald/gpu_qsm/cuda/device_ptr.h"

// One entry of each kind of result, for all kernels. Products and sums come in the order of the CPU back end's.

namespace herald::qsm::gpu {

// Programs and tasks as plain data that kernels can read. Every vector has 2^bits entries, for some number of bits.

/// A `Task` with addresses for slots. An `Evolve` never writes where it reads.
struct DeviceTask {
    std::uint64_t argument = 0;
    DevicePtr<double> first;
    DevicePtr<double> second;
    DevicePtr<double> output;
};

/// A `LinearMap` with term k of row r at k × rows + r, so that neighbouring threads read neighbouring terms.
/// A term's column is already moved to the bits that its step acts on.
struct DeviceMap {
    DevicePtr<const Term> terms;
    std::uint32_t rows = 0;
    std::uint32_t width = 0;
};

/// A `Step` of any kind, with the index bits of the vector before and after it.
struct DeviceStep {
    enum class Kind : std::uint8_t { whole, local, spread };

    Kind kind = Kind::whole;
    unsigned bits_before = 0;
    unsigned bits_after = 0;
    std::uint32_t mask = 0;
    Draw draw = Draw::first_noise;
    DeviceList<unsigned> places;  ///< A local step's bits, in the order of its matrix's index, or a spread's basis.
    DevicePtr<const DeviceMap> maps;
    DeviceList<double> cumulative;  ///< Empty if there is only one map.
};

/// The vector that an `Evolve` starts from.
struct DeviceJoin {
    bool joins = false;  ///< If not, it is the first state.
    bool amplitudes = false;
    unsigned low_bits = 0;  ///< Of an index into the first state's amplitudes or coefficients.
    unsigned high_bits = 0;
    unsigned bits = 0;
};

/// A `Collapse`, with the masks and counts that kernels would otherwise work out for each entry.
struct DeviceCollapse {
    bool amplitudes = false;
    Draw draw = Draw::outcome;
    DeviceList<unsigned> outcome_bits;
    std::uint32_t kept_mask = 0;
    std::uint32_t dropped_mask = 0;  ///< All the other bits of an index.
    unsigned term_bits = 0;          ///< A probability is a sum of 2^term_bits terms.
    bool rescales = true;
};

using Entries = DevicePtr<const double>;

/// Returns the lowest `bits` bits of an index.
HERALD_HOST_DEVICE inline std::uint32_t low_part(std::uint64_t index, unsigned bits) {
    return static_cast<std::uint32_t>(index & ((std::uint64_t{1} << bits) - 1));
}

HERALD_HOST_DEVICE inline std::uint32_t parity(std::uint32_t value) {
    for (unsigned shift = 16; shift != 0; shift /= 2) value ^= value >> shift;
    return value & 1U;
}

/// Returns entry j of the vector that a task starts from: its first state, or the tensor product of its two.
HERALD_HOST_DEVICE inline double joined_entry(const DeviceJoin& join, const DeviceTask& task, std::uint32_t j) {
    if (!join.joins) return task.first[j];
    const std::uint32_t low = low_part(j, join.low_bits);
    const std::uint32_t high = low_part(j >> join.low_bits, join.high_bits);
    if (!join.amplitudes) return task.first[low] * task.second[high];

    const double re = task.first[low];
    const double im = task.first[low | 1U << join.low_bits];
    const double high_re = task.second[high];
    const double high_im = task.second[high | 1U << join.high_bits];
    const bool real_part = j >> (join.low_bits + join.high_bits) == 0;
    return real_part ? re * high_re - im * high_im : re * high_im + im * high_re;
}

/// Returns the matrix of `step` that a task with this sample draws.
HERALD_HOST_DEVICE inline DeviceMap map_for(const DeviceStep& step, std::uint64_t sample) {
    return step.maps[step.cumulative.count == 0 ? 0 : choose(step.cumulative.view(), uniform(sample, step.draw))];
}

/// Entry j after a whole or a local step.
HERALD_HOST_DEVICE inline double mapped_entry(const DeviceStep& step, const DeviceMap& map, Entries in,
                                              std::uint32_t j) {
    if (map.rows == 0) return in[j];
    const bool whole = step.kind == DeviceStep::Kind::whole;
    const std::uint32_t base = whole ? 0 : j & ~step.mask;
    const DevicePtr<const Term> row = map.terms + (whole ? j : extract(j, step.places.view()));
    double sum = row[0].weight * in[base | row[0].column];
    for (std::size_t k = 1; k < map.width; ++k) {
        const Term term = row[k * map.rows];
        sum += term.weight * in[base | term.column];
    }
    return sum;
}

/// Where a spread puts entry j.
HERALD_HOST_DEVICE inline std::uint32_t spread_index(const DeviceStep& step, std::uint32_t j) {
    std::uint32_t target = 0;
    for (std::uint32_t k = 0; k < step.places.count; ++k) target ^= (j >> k & 1U) * step.places.start[k];
    return target;
}

/// Returns one partial sum of an outcome's probability: the terms whose numbers are `share` modulo 2^share_bits, added
/// in ascending order.
HERALD_HOST_DEVICE inline double probability_share(const DeviceCollapse& collapse, Entries in, std::uint32_t outcome,
                                                   std::uint32_t share, unsigned share_bits) {
    const std::uint32_t base = deposit(outcome, collapse.outcome_bits.view());
    if (!collapse.amplitudes) return in[base];

    const std::uint32_t stride = with_gaps(1U << share_bits, collapse.dropped_mask);
    std::uint32_t j = with_gaps(share, collapse.dropped_mask);
    double sum = 0;
    for (std::uint32_t left = 1U << (collapse.term_bits - share_bits); left != 0; --left) {
        const double part = in[base | j];
        sum += part * part;
        j = ((j | ~collapse.kept_mask) + stride) & collapse.kept_mask;
    }
    return sum;
}

/// Returns the probability, or 0 if it is so small as to be a rounding error.
HERALD_HOST_DEVICE inline double unless_impossible(double probability) {
    return probability > impossible ? probability : 0;
}

HERALD_HOST_DEVICE inline double sum_of(Entries terms, std::uint32_t count, std::size_t stride) {
    double sum = 0;
    for (std::uint32_t k = 0; k < count; ++k) sum += terms[k * stride];
    return sum;
}

/// One of some intervals that lie end to end.
struct Interval {
    std::uint32_t index = 0;
    double start = 0;
    double length = 0;
};

/// The last interval that is not empty and starts at or below `target`. The first starts at `start`.
HERALD_HOST_DEVICE inline Interval interval_at(double target, double start, Entries lengths, std::uint32_t count) {
    Interval found;
    for (std::uint32_t k = 0; k < count; ++k) {
        const double length = lengths[k];
        if (start <= target && length > 0) found = {k, start, length};
        start += length;
    }
    return found;
}

/// Returns the factor that normalises the part of a state that has this probability.
HERALD_HOST_DEVICE inline double normalising_factor(const DeviceCollapse& collapse, double probability) {
    if (!collapse.rescales) return 1;
    return 1 / (collapse.amplitudes ? std::sqrt(probability) : probability);
}

/// Entry j of what an outcome leaves, before it is normalised.
HERALD_HOST_DEVICE inline double kept_entry(const DeviceCollapse& collapse, Entries in, std::uint32_t outcome,
                                            std::uint32_t j) {
    return in[deposit(outcome, collapse.outcome_bits.view()) | with_gaps(j, collapse.dropped_mask)];
}

}  // namespace herald::qsm::gpu
