#pragma once

#include <cmath>
#include <cstdint>

#include "herald/gpu_qsm/backend/jump.h"
#include "herald/gpu_qsm/cuda/arithmetic.h"

// Kernels for the programs to which each task brings numbers of its own. Those of a launch lie end to end.

namespace herald::qsm::gpu {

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

}  // namespace herald::qsm::gpu
