#pragma once

#include <cstddef>
#include <cstdint>

#include "herald/gpu_qsm/cuda/arithmetic.h"

namespace herald::qsm::gpu {

/// Takes tasks through a whole `Evolve` in shared memory, so that each state is read once and written once.
/// A group of threads works on each task, and a block holds one group or several.
struct FusedKernel {
    static constexpr unsigned block_bits = 8;
    static constexpr unsigned block_threads = 1U << block_bits;
    /// Two vectors of this many bits fit in the 48 KiB of shared memory that a block gets without asking.
    static constexpr unsigned max_bits = 11;

    DevicePtr<const DeviceTask> tasks;
    std::uint32_t count = 0;
    DeviceJoin join;
    DeviceList<DeviceStep> steps;
    bool collapses = false;
    DeviceCollapse collapse;
    unsigned longest_bits = 0;
    std::uint32_t output_size = 0;
    DevicePtr<std::uint32_t> outcomes;

    /// Returns the base-2 logarithm of the threads for one task. Each takes four entries, where the size of a block
    /// allows.
    [[nodiscard]] HERALD_HOST_DEVICE unsigned group_bits() const {
        if (longest_bits >= block_bits + 2) return block_bits;
        return longest_bits > 2 ? longest_bits - 2 : 0;
    }
    [[nodiscard]] HERALD_HOST_DEVICE std::uint32_t groups() const { return block_threads >> group_bits(); }
    /// Returns the numbers of shared memory for one task: two vectors, an outcome and a factor. The count is odd, so
    /// that groups start in different banks.
    [[nodiscard]] HERALD_HOST_DEVICE std::uint32_t group_values() const { return (2U << longest_bits) + 3; }
    [[nodiscard]] std::uint32_t blocks() const { return (count + groups() - 1) / groups(); }
    [[nodiscard]] std::size_t shared_bytes() const { return sizeof(double) * groups() * group_values(); }

    /// `block.phase(work)` calls `work(thread)` for each thread of the block, and then waits for them all.
    template <class Block>
    HERALD_HOST_DEVICE void operator()(const Block& block) const {
        std::uint32_t in = 0;
        std::uint32_t out = 1U << longest_bits;
        phase(block, 1U << join.bits,
              [&](std::uint32_t t, Shared own, std::uint32_t j) { own[in + j] = joined_entry(join, tasks[t], j); });
        for (std::uint32_t k = 0; k < steps.count; ++k) {
            apply(block, steps.start[k], in, out);
            out = in;
            in ^= 1U << longest_bits;
        }
        if (collapses) return measure(block, in, out);
        phase(block, output_size,
              [&](std::uint32_t t, Shared own, std::uint32_t j) { tasks[t].output[j] = own[in + j]; });
    }

  private:
    using Shared = DevicePtr<double>;

    /// Calls `work(t, its group's shared memory, j)` for each task t of the block and each j below `size`.
    template <class Block, class Work>
    HERALD_HOST_DEVICE void phase(const Block& block, std::uint32_t size, const Work& work) const {
        block.phase([&](std::uint32_t thread) {
            const std::uint32_t group = thread >> group_bits();
            const std::uint32_t t = block.index * groups() + group;
            if (t >= count) return;
            const Shared own = block.shared + std::size_t{group} * group_values();
            for (std::uint32_t j = low_part(thread, group_bits()); j < size; j += 1U << group_bits()) work(t, own, j);
        });
    }

    template <class Block>
    HERALD_HOST_DEVICE void apply(const Block& block, const DeviceStep& step, std::uint32_t in,
                                  std::uint32_t out) const {
        if (step.kind == DeviceStep::Kind::spread) {
            phase(block, 1U << step.bits_after, [&](std::uint32_t, Shared own, std::uint32_t j) { own[out + j] = 0; });
            phase(block, 1U << step.bits_before,
                  [&](std::uint32_t, Shared own, std::uint32_t j) { own[out + spread_index(step, j)] = own[in + j]; });
            return;
        }
        phase(block, 1U << step.bits_after, [&](std::uint32_t t, Shared own, std::uint32_t j) {
            own[out + j] = mapped_entry(step, map_for(step, tasks[t].argument), own + in, j);
        });
    }

    template <class Block>
    HERALD_HOST_DEVICE void measure(const Block& block, std::uint32_t in, std::uint32_t spare) const {
        const std::uint32_t choices = 1U << collapse.outcome_bits.count;
        const std::uint32_t outcome = 2U << longest_bits;
        const std::uint32_t factor = outcome + 1;
        phase(block, choices, [&](std::uint32_t, Shared own, std::uint32_t j) {
            own[spare + j] = unless_impossible(probability_share(collapse, own + in, j, 0, 0));
        });
        phase(block, 1, [&](std::uint32_t t, Shared own, std::uint32_t) {
            const double target = uniform(tasks[t].argument, collapse.draw) * sum_of(own + spare, choices, 1);
            const Interval found = interval_at(target, 0, own + spare, choices);
            outcomes[t] = found.index;
            own[outcome] = found.index;
            own[factor] = normalising_factor(collapse, found.length);
        });
        phase(block, output_size, [&](std::uint32_t t, Shared own, std::uint32_t j) {
            const auto picked = static_cast<std::uint32_t>(own[outcome]);
            tasks[t].output[j] = kept_entry(collapse, own + in, picked, j) * own[factor];
        });
    }
};

}  // namespace herald::qsm::gpu
