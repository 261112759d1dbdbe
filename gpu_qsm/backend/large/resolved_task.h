#pragma once

#include <cstddef>
#include <cstdint>

#include "herald/gpu_qsm/backend/program.h"

namespace herald::qsm::large {

/// A `Task` of an `Evolve` that is not `small`, with its slots resolved to addresses. An absent state is null.
struct ResolvedTask {
    const Program& program;
    std::uint64_t sample;
    double* first;
    const double* second;
    double* output;

    [[nodiscard]] const Evolve& evolve() const { return std::get<Evolve>(program.work); }
};

/// Returns how many numbers of scratch memory `run_stepwise` needs.
std::size_t stepwise_scratch_size(const Evolve& evolve);

/// Runs a task by sweeping its state once for each step, with every sum in the program's own order. Returns the
/// outcome, or 0 if nothing collapses. `scratch` holds `stepwise_scratch_size` numbers, aligned for any vector.
std::uint32_t run_stepwise(const ResolvedTask& task, double* scratch);

/// Applies a collapse to the `size` numbers of `state`, writes what is left to the task's output, and returns the
/// outcome. The order of every sum depends only on the collapse, so the result is the same for any number of threads.
std::uint32_t collapse_state(const ResolvedTask& task, const Collapse& collapse, const double* state,
                             std::uint32_t size, unsigned threads);

}  // namespace herald::qsm::large
