#pragma once

#include <cmath>
#include <cstdint>
#include <cstring>
#include <variant>

#include "herald/gpu_qsm/backend/jump.h"
#include "herald/gpu_qsm/cuda/arithmetic.h"

// Kernels with a thread for each entry j of each task t. No thread reads what another of the same launch writes.

namespace herald::qsm::gpu {

// Kernels for the programs to which each task brings numbers of its own. Those of a launch lie end to end.

/// A `Formula` whose arrays are on a GPU.
struct DeviceFormula {
    std::uint32_t inputs = 0;
    DeviceList<double> constants;
    DeviceList<Sum> sums;
    DevicePtr<const Product> products;
    DeviceList<std::uint32_t> outputs;
};

/// Has one thread for each task. A register of all tasks lies together, so neighbouring threads read neighbours.
struct FormulaKernel {
    DeviceFormula formula;
    std::uint64_t count = 0;
    Entries numbers;
    DevicePtr<double> registers;
    DevicePtr<double> results;

    HERALD_HOST_DEVICE void operator()(std::uint64_t t, std::uint32_t /*j*/) const {
        const DevicePtr<double> own = registers + t;
        for (std::uint32_t k = 0; k < formula.inputs; ++k) own[k * count] = numbers[t * formula.inputs + k];
        for (std::uint32_t k = 0; k < formula.constants.count; ++k) {
            own[(formula.inputs + k) * count] = formula.constants.start[k];
        }
        DevicePtr<const Product> next = formula.products;
        for (std::uint32_t k = 0; k < formula.sums.count; ++k) {
            const Sum sum = formula.sums.start[k];
            double value = own[next[0].left * count] * own[next[0].right * count];
            for (std::uint32_t p = 1; p < sum.products; ++p) {
                value += own[next[p].left * count] * own[next[p].right * count];
            }
            own[sum.target * count] = value;
            next = next + sum.products;
        }
        for (std::uint32_t k = 0; k < formula.outputs.count; ++k) {
            results[t * formula.outputs.count + k] = own[formula.outputs.start[k] * count];
        }
    }
};

/// A `Jump` and its tasks, as its three kernels read them.
struct DeviceJump {
    DevicePtr<const DeviceTask> tasks;
    DeviceList<unsigned> bits;
    std::uint32_t amplitudes = 0;
    std::uint32_t operators = 0;
    Entries numbers;
    DevicePtr<double> choices;  ///< For each task, the operator that it drew and the factor that normalises.

    [[nodiscard]] HERALD_HOST_DEVICE JumpLayout layout() const { return {bits.view(), amplitudes, operators}; }
    [[nodiscard]] HERALD_HOST_DEVICE Entries numbers_of(std::uint64_t t) const {
        return numbers + t * layout().place(operators, 0, 0);
    }
};

/// Leaves the shares of the reduced density matrix, share after share.
struct ReduceKernel {
    DeviceJump jump;
    unsigned share_bits = 0;
    DevicePtr<double> shares;

    HERALD_HOST_DEVICE void operator()(std::uint64_t t, std::uint32_t j) const {
        const unsigned entry_bits = 2 * jump.bits.count;
        shares[(t << (entry_bits + share_bits)) + j] =
            reduced_share(jump.layout(), jump.tasks[t].first, low_part(j, entry_bits), j >> entry_bits, share_bits);
    }
};

/// Draws each task's operator from its reduced density matrix, with one thread for each task.
struct ChooseJumpKernel {
    DeviceJump jump;
    Entries reduced;

    HERALD_HOST_DEVICE void operator()(std::uint64_t t, std::uint32_t /*j*/) const {
        const JumpChoice choice = choose_jump(jump.layout(), jump.numbers_of(t), reduced + (t << 2 * jump.bits.count));
        jump.choices[2 * t] = choice.chosen;
        jump.choices[2 * t + 1] = 1 / std::sqrt(choice.weight);
    }
};

/// Writes each task's normalised ket after the operator that it drew.
struct JumpKernel {
    DeviceJump jump;

    HERALD_HOST_DEVICE void operator()(std::uint64_t t, std::uint32_t j) const {
        const auto chosen = static_cast<std::uint32_t>(jump.choices[2 * t]);
        const DeviceTask task = jump.tasks[t];
        task.output[j] =
            jumped_entry(jump.layout(), jump.numbers_of(t), chosen, task.first, j) * jump.choices[2 * t + 1];
    }
};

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
