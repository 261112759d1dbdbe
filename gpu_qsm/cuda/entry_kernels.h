#pragma once

#include <cmath>
#include <cstdint>
#include <cstring>
#include <variant>

#include "herald/gpu_qsm/cuda/arithmetic.h"
#include "herald/gpu_qsm/cuda/number_kernels.h"

// Kernels with a thread for each entry j of each task t. No thread reads what another of the same launch writes.

namespace herald::qsm::gpu {

using DeviceTasks = DevicePtr<const DeviceTask>;

/// A vector for each task of a launch: one of its states, or its part of an array in which they lie end to end.
struct Vectors {
    enum class Where : std::uint8_t { packed, first, output };

    Where where = Where::packed;
    unsigned bits = 0;
    DevicePtr<double> array;
    DeviceTasks tasks;

    static Vectors packed(DevicePtr<double> array, unsigned bits) { return {Where::packed, bits, array, {}}; }
    static Vectors firsts(DeviceTasks tasks, unsigned bits) { return {Where::first, bits, {}, tasks}; }
    static Vectors outputs(DeviceTasks tasks, unsigned bits) { return {Where::output, bits, {}, tasks}; }

    [[nodiscard]] HERALD_HOST_DEVICE DevicePtr<double> of(std::uint64_t t) const {
        if (where == Where::packed) return array + (t << bits);
        return where == Where::first ? tasks[t].first : tasks[t].output;
    }
};

struct CopyKernel {
    Vectors in;
    Vectors out;

    HERALD_HOST_DEVICE void operator()(std::uint64_t t, std::uint32_t j) const { out.of(t)[j] = in.of(t)[j]; }
};

struct ClearKernel {
    Vectors out;

    HERALD_HOST_DEVICE void operator()(std::uint64_t t, std::uint32_t j) const { out.of(t)[j] = 0; }
};

/// Copies the state that each task draws from `table` to its output.
struct PrepareKernel {
    DeviceTasks tasks;
    Vectors table;
    DeviceList<double> cumulative;

    HERALD_HOST_DEVICE void operator()(std::uint64_t t, std::uint32_t j) const {
        const DeviceTask& task = tasks[t];
        task.output[j] = table.of(choose(cumulative.view(), uniform(task.argument, Draw::preparation)))[j];
    }
};

/// Applies a `Decay` to each task's first state, in place.
struct DecayKernel {
    DeviceTasks tasks;
    std::uint32_t low_mask = 0;
    std::uint32_t high_mask = 0;
    double low_rate = 0;  ///< Where only the parity under `low_mask` is odd.
    double high_rate = 0;
    double both_rate = 0;
    double drift = 0;
    std::uint32_t partner = 0;

    HERALD_HOST_DEVICE void operator()(std::uint64_t t, std::uint32_t j) const {
        const bool low = parity(j & low_mask) != 0;
        const bool high = parity(j & high_mask) != 0;
        if (!low && !high) return;
        const DeviceTask task = tasks[t];
        double seconds = 0;
        memcpy(&seconds, &task.argument, sizeof seconds);
        const double rate = low && high ? both_rate : (low ? low_rate : high_rate);
        const double factor = std::exp(-rate * seconds);
        task.first[j] *= factor;
        if (low && high && drift != 0) task.first[j] += drift * (1 - factor) * task.first[j ^ partner];
    }
};

/// Writes the tensor product of each task's states to `out`.
struct JoinKernel {
    DeviceTasks tasks;
    DeviceJoin join;
    Vectors out;

    HERALD_HOST_DEVICE void operator()(std::uint64_t t, std::uint32_t j) const {
        out.of(t)[j] = joined_entry(join, tasks[t], j);
    }
};

/// Applies a whole or a local step with a sparse matrix.
struct MultiplyKernel {
    DeviceTasks tasks;
    DeviceStep step;
    Vectors in;
    Vectors out;

    HERALD_HOST_DEVICE void operator()(std::uint64_t t, std::uint32_t j) const {
        out.of(t)[j] = mapped_entry(step, map_for(step, tasks[t].argument), in.of(t), j);
    }
};

/// Applies a spread. Its threads run over the entries of `in`, and `out` must hold zeros.
struct SpreadKernel {
    DeviceStep step;
    Vectors in;
    Vectors out;

    HERALD_HOST_DEVICE void operator()(std::uint64_t t, std::uint32_t j) const {
        out.of(t)[spread_index(step, j)] = in.of(t)[j];
    }
};

/// Gathers the entries that a local step mixes into the columns of a matrix, or scatters them back.
struct ColumnsKernel {
    DeviceStep step;
    bool gathers = true;
    Vectors in;
    Vectors out;

    HERALD_HOST_DEVICE void operator()(std::uint64_t t, std::uint32_t j) const {
        const std::uint32_t place = deposit(j, step.places.view()) | with_gaps(j >> step.places.count, step.mask);
        out.of(t)[gathers ? j : place] = in.of(t)[gathers ? place : j];
    }
};

/// Leaves 2^share_bits shares of each outcome's probability, outcome after outcome.
struct SharesKernel {
    DeviceCollapse collapse;
    unsigned share_bits = 0;
    Vectors in;
    Vectors out;

    HERALD_HOST_DEVICE void operator()(std::uint64_t t, std::uint32_t j) const {
        const double sum = probability_share(collapse, in.of(t), j >> share_bits, low_part(j, share_bits), share_bits);
        out.of(t)[j] = share_bits == 0 ? unless_impossible(sum) : sum;
    }
};

/// Sums over the bits of the index that `in` has and `out` lacks. They lie above the lowest `stride_bits`.
struct AddUpKernel {
    unsigned stride_bits = 0;
    Vectors in;
    Vectors out;

    HERALD_HOST_DEVICE void operator()(std::uint64_t t, std::uint32_t j) const {
        const unsigned summed_bits = in.bits - out.bits;
        const std::uint32_t first = (j >> stride_bits) << (stride_bits + summed_bits) | low_part(j, stride_bits);
        const double sum = sum_of(in.of(t) + first, 1U << summed_bits, std::size_t{1} << stride_bits);
        out.of(t)[j] = stride_bits == 0 ? unless_impossible(sum) : sum;
    }
};

/// No thread adds up more than 2^fan_bits numbers.
inline constexpr unsigned fan_bits = 6;

/// Has one thread for each task, which walks down a tree of sums to an outcome. Each level is a packed array with
/// `fan_bits` fewer bits than the one before it, and the first holds the outcomes' probabilities.
struct PickKernel {
    DeviceTasks tasks;
    std::uint64_t count = 0;
    DeviceCollapse collapse;
    Vectors top;  ///< The last level.
    DevicePtr<double> levels;
    std::uint64_t top_offset = 0;  ///< From `levels`.
    DevicePtr<std::uint32_t> outcomes;
    DevicePtr<double> factors;

    HERALD_HOST_DEVICE void operator()(std::uint64_t t, std::uint32_t /*j*/) const {
        const double target = uniform(tasks[t].argument, collapse.draw) * sum_of(top.of(t), 1U << top.bits, 1);
        Interval found = interval_at(target, 0, top.of(t), 1U << top.bits);
        std::uint64_t offset = top_offset;
        for (unsigned bits = top.bits + fan_bits; bits <= collapse.outcome_bits.count; bits += fan_bits) {
            offset -= count << bits;
            const std::uint32_t first = found.index << fan_bits;
            found = interval_at(target, found.start, levels + (offset + (t << bits) + first), 1U << fan_bits);
            found.index += first;
        }
        outcomes[t] = found.index;
        factors[t] = normalising_factor(collapse, found.length);
    }
};

/// Keeps the entries of the outcome that was picked.
struct CompactKernel {
    DeviceCollapse collapse;
    DevicePtr<const std::uint32_t> outcomes;
    Entries factors;
    Vectors in;
    Vectors out;

    HERALD_HOST_DEVICE void operator()(std::uint64_t t, std::uint32_t j) const {
        out.of(t)[j] = kept_entry(collapse, in.of(t), outcomes[t], j) * factors[t];
    }
};

/// Any kernel that `launch_entries` can start.
using EntryKernel = std::variant<CopyKernel, ClearKernel, PrepareKernel, DecayKernel, JoinKernel, MultiplyKernel,
                                 SpreadKernel, ColumnsKernel, SharesKernel, AddUpKernel, PickKernel, CompactKernel,
                                 FormulaKernel, ReduceKernel, ChooseJumpKernel, JumpKernel>;

/// The threads of a launch: 2^bits for each task.
struct Grid {
    std::uint64_t tasks = 0;
    unsigned bits = 0;

    [[nodiscard]] std::int64_t threads() const { return static_cast<std::int64_t>(tasks << bits); }
};

}  // namespace herald::qsm::gpu
