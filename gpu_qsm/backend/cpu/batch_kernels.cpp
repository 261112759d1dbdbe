#include "herald/gpu_qsm/backend/cpu/batch_kernels.h"

#include <algorithm>
#include <cstring>

#include "herald/gpu_qsm/backend/jump.h"
#include "herald/gpu_qsm/circuit/types.h"

// Highway compiles the rest of this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "herald/gpu_qsm/backend/cpu/batch_kernels.cpp"
#include <hwy/foreach_target.h>

#include "herald/gpu_qsm/backend/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace herald::qsm::HWY_NAMESPACE {
namespace {

/// The states of this many tasks are fetched together, in a loop whose cache misses overlap.
constexpr std::size_t block_size = 64;

HWY_INLINE double* state_at(double* pool, Operand operand, std::uint32_t slot) {
    return pool + std::size_t{slot} * operand.size;
}

/// Counts up to the size of a state. Pairs of qubits get straight-line code.
template <class Body>
HWY_INLINE void for_each_index(std::size_t size, Body body) {
    if (size == 8) {
#pragma GCC unroll 8
        for (std::size_t j = 0; j < 8; ++j) body(j);
    } else if (size == 4) {
#pragma GCC unroll 4
        for (std::size_t j = 0; j < 4; ++j) body(j);
    } else {
        for (std::size_t j = 0; j < size; ++j) body(j);
    }
}

HWY_INLINE void copy_strided(const double* from, std::size_t from_stride, double* to, std::size_t to_stride,
                             std::size_t size) {
    for_each_index(size, [&](std::size_t j) { to[j * to_stride] = from[j * from_stride]; });
}

/// Takes tasks through an `Evolve`, one in each lane.
template <class D>
class Evolution {
  public:
    Evolution(const CpuBatch& batch, const Evolve& evolve)
        : batch_(batch), program_(batch.program), evolve_(evolve), area_(work_area(evolve, lanes())) {}

    static std::size_t lanes() { return hn::Lanes(D()); }

    /// Takes at most one task for each lane.
    void run(std::span<const Task> tasks) {
        gather(tasks);
        for (const Step& step : evolve_.steps) apply(step, tasks);
        if (evolve_.collapse) {
            scatter_collapsed(*evolve_.collapse, tasks);
        } else {
            scatter(tasks);
        }
    }

  private:
    [[nodiscard]] double* area(std::size_t index) const { return batch_.scratch + index * area_; }
    /// Of the first two areas, one that does not hold the panel.
    [[nodiscard]] double* vacant() const { return panel_ == area(0) ? area(1) : area(0); }
    [[nodiscard]] double* spare() const { return area(2); }

    /// Whether every lane has a task, and their states make whole squares for `transpose`.
    static bool in_squares(std::span<const Task> tasks, Operand operand) {
        return square_side<D> > 1 && tasks.size() == lanes() && operand.size >= lanes();
    }

    /// Stores the outputs of tasks that are `in_squares`. `next_row` returns their rows in turn.
    template <class NextRow>
    HWY_INLINE void store_squares(std::span<const Task> tasks, NextRow next_row) const {
        const Operand output = program_.output;
        double* const pool = batch_.output;
        for (std::size_t j = 0; j < output.size; j += lanes()) {
            transpose(D(), next_row, [&](std::size_t lane, hn::Vec<D> part) {
                hn::StoreU(part, D(), state_at(pool, output, tasks[lane].output) + j);
            });
        }
    }

    /// A single lane works on the stored state itself. Lanes without a task repeat the last one.
    template <std::uint32_t Task::*Slot>
    HWY_INLINE double* load(std::span<const Task> tasks, double* pool, Operand operand, double* panel) const {
        if (lanes() == 1) return state_at(pool, operand, tasks[0].*Slot);
        if (in_squares(tasks, operand)) {
            for (std::size_t j = 0; j < operand.size; j += lanes()) {
                transpose(
                    D(),
                    [&](std::size_t lane) { return hn::LoadU(D(), state_at(pool, operand, tasks[lane].*Slot) + j); },
                    [&](std::size_t k, hn::Vec<D> row) { store_row(D(), row, panel, j + k); });
            }
            return panel;
        }
        for (std::size_t lane = 0; lane < lanes(); ++lane) {
            const Task& task = tasks[std::min(lane, tasks.size() - 1)];
            copy_strided(state_at(pool, operand, task.*Slot), 1, panel + lane, lanes(), operand.size);
        }
        return panel;
    }

    void gather(std::span<const Task> tasks) {
        panel_ = load<&Task::first>(tasks, batch_.first, program_.first, area(0));
        size_ = program_.first.size;
        if (program_.second.size == 0) return;

        const double* high = load<&Task::second>(tasks, batch_.second, program_.second, spare());
        if (evolve_.amplitudes) {
            join_kets(D(), panel_, size_ / 2, high, program_.second.size / 2, area(1));
            size_ *= program_.second.size / 2;
        } else {
            join_real(D(), panel_, size_, high, program_.second.size, area(1));
            size_ *= program_.second.size;
        }
        panel_ = area(1);
    }

    void apply(const Step& step, std::span<const Task> tasks) {
        double* const next = vacant();
        if (const auto* whole = std::get_if<WholeStep>(&step)) {
            multiply(D(), whole->map, panel_, next);
            panel_ = next;
            size_ = whole->map.rows;
        } else if (const auto* local = std::get_if<LocalStep>(&step)) {
            for (std::size_t lane = 0; lane < tasks.size(); ++lane) {
                const LinearMap& map = drawn_map(*local, tasks[lane].argument);
                if (map.rows != 0) apply_local(*local, map, panel_ + lane, lanes(), size_, spare());
            }
        }
    }

    void scatter(std::span<const Task> tasks) const {
        const Operand output = program_.output;
        if (in_squares(tasks, output)) {
            std::size_t row = 0;
            return store_squares(tasks, [&](std::size_t) { return load_row(D(), panel_, row++); });
        }
        for (std::size_t lane = 0; lane < tasks.size() && output.size != 0; ++lane) {
            double* state = state_at(batch_.output, output, tasks[lane].output);
            if (state != panel_) copy_strided(panel_ + lane, lanes(), state, 1, output.size);
        }
    }

    void scatter_collapsed(const Collapse& collapse, std::span<const Task> tasks) const {
        HWY_ALIGN std::array<double, max_lanes> uniforms{};
        HWY_ALIGN std::array<double, max_lanes> outcomes;
        HWY_ALIGN std::array<double, max_lanes> factors;
        for (std::size_t lane = 0; lane < tasks.size(); ++lane) {
            uniforms[lane] = uniform(tasks[lane].argument, collapse.draw);
        }
        pick_outcomes(D(), evolve_.amplitudes, collapse, panel_, uniforms.data(), spare(), outcomes.data(),
                      factors.data());

        const Operand output = program_.output;
        const std::uint32_t kept = collapse.kept_mask;
        if (in_squares(tasks, output) && collapse.outcome_bits.size() <= 2) {
            for (std::size_t lane = 0; lane < lanes(); ++lane) {
                batch_.host.outcomes[tasks[lane].operation] = static_cast<std::uint32_t>(outcomes[lane]);
            }
            return store_picked(collapse, tasks, hn::Load(D(), outcomes.data()), hn::Load(D(), factors.data()));
        }
        for (std::size_t lane = 0; lane < tasks.size(); ++lane) {
            const auto outcome = static_cast<std::uint32_t>(outcomes[lane]);
            batch_.host.outcomes[tasks[lane].operation] = outcome;
            const double* part = panel_ + deposit(outcome, collapse.outcome_bits) * lanes() + lane;
            double* state = state_at(batch_.output, output, tasks[lane].output);
            const double factor = factors[lane];
            std::uint32_t row = 0;
            for_each_index(output.size, [&](std::size_t j) {
                state[j] = part[row * lanes()] * factor;
                row = next_within(row, kept);
            });
        }
    }

    /// With at most four outcomes, it is quicker to read the rows of all, and have each lane keep its own.
    HWY_INLINE void store_picked(const Collapse& collapse, std::span<const Task> tasks, hn::Vec<D> picked,
                                 hn::Vec<D> factor) const {
        std::array<const double*, 4> parts{};
        for (std::uint32_t k = 0; k < parts.size(); ++k)
            parts[k] = panel_ + deposit(k, collapse.outcome_bits) * lanes();
        const std::uint32_t kept = collapse.kept_mask;
        std::uint32_t row = 0;
        store_squares(tasks, [&](std::size_t) {
            auto value = load_row(D(), parts[0], row);
#pragma GCC unroll 3
            for (std::uint32_t k = 1; k < parts.size(); ++k) {
                value = hn::IfThenElse(hn::Eq(picked, hn::Set(D(), k)), load_row(D(), parts[k], row), value);
            }
            row = next_within(row, kept);
            return hn::Mul(value, factor);
        });
    }

    const CpuBatch& batch_;
    const Program& program_;
    const Evolve& evolve_;
    std::size_t area_;
    double* panel_ = nullptr;
    std::uint32_t size_ = 0;
};

void run_evolve(const CpuBatch& batch, const Evolve& evolve, std::span<const Task> tasks) {
    if (tasks.size() > 1) {
        Evolution<Wide> wide(batch, evolve);
        while (tasks.size() > 1) {
            const std::size_t taken = std::min(Evolution<Wide>::lanes(), tasks.size());
            wide.run(tasks.first(taken));
            tasks = tasks.subspan(taken);
        }
    }
    for (const Task& task : tasks) Evolution<Single>(batch, evolve).run({&task, 1});
}

void run_block(const CpuBatch& batch, std::span<const Task> tasks) {
    const Program& program = batch.program;
    const auto first = [&](const Task& task) { return state_at(batch.first, program.first, task.first); };
    const auto output = [&](const Task& task) { return state_at(batch.output, program.output, task.output); };

    if (const auto* evolve = std::get_if<Evolve>(&program.work)) {
        run_evolve(batch, *evolve, tasks);
    } else if (const auto* prepare = std::get_if<Prepare>(&program.work)) {
        for (const Task& task : tasks) {
            const std::size_t chosen = choose(prepare->cumulative, uniform(task.argument, Draw::preparation));
            copy_strided(&prepare->states[chosen * program.output.size], 1, output(task), 1, program.output.size);
        }
    } else if (const auto* decay = std::get_if<Decay>(&program.work)) {
        for (const Task& task : tasks) {
            apply_decay(*decay, std::bit_cast<double>(task.argument), {first(task), program.first.size});
        }
    } else if (const auto* jump = std::get_if<Jump>(&program.work)) {
        for (const Task& task : tasks) {
            apply_jump(*jump, &batch.host.values[task.argument], {first(task), program.first.size});
        }
    } else if (std::holds_alternative<Download>(program.work)) {
        for (const Task& task : tasks) std::copy_n(first(task), program.first.size, &batch.host.values[task.argument]);
    } else {
        for (const Task& task : tasks)
            std::copy_n(&batch.host.values[task.argument], program.output.size, output(task));
    }
}

template <std::uint32_t Task::*Slot>
HWY_INLINE void fetch(std::span<const Task> tasks, double* pool, Operand operand) {
    for (const Task& task : tasks) __builtin_prefetch(state_at(pool, operand, task.*Slot));
}

void run_batch(const CpuBatch& batch) {
    const Program& program = batch.program;
    if (batch.tasks.size() == 1) return run_block(batch, batch.tasks);
    for (std::size_t done = 0; done < batch.tasks.size(); done += block_size) {
        const auto tasks = batch.tasks.subspan(done, std::min(block_size, batch.tasks.size() - done));
        if (batch.first != nullptr) fetch<&Task::first>(tasks, batch.first, program.first);
        if (batch.second != nullptr) fetch<&Task::second>(tasks, batch.second, program.second);
        if (batch.output != nullptr && batch.output != batch.first)
            fetch<&Task::output>(tasks, batch.output, program.output);
        run_block(batch, tasks);
    }
}

}  // namespace
}  // namespace herald::qsm::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace herald::qsm {

HWY_EXPORT(run_batch);

void run_on_cpu(const CpuBatch& batch) {
    if (const auto* formula = std::get_if<Formula>(&batch.program.work)) return evaluate_on_cpu(batch, *formula);
    HWY_DYNAMIC_DISPATCH(run_batch)(batch);
}

}  // namespace herald::qsm
#endif
