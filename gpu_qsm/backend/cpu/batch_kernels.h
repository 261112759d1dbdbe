#pragma once

#include <algorithm>
#include <cstddef>
#include <span>

#include "herald/gpu_qsm/backend/backend.h"
#include "herald/gpu_qsm/backend/elements.h"

namespace herald::qsm {

/// One batch, with its pools resolved to addresses.
struct CpuBatch {
    const Program& program;
    std::span<const Task> tasks;
    const HostData& host;
    double* first;
    double* second;
    double* output;
    double* scratch;  ///< At least `scratch_size(program)` numbers, aligned for any vector.
};

/// The size of each of the three areas in which an `Evolve` works on this many lanes: a whole number of vectors.
inline std::size_t work_area(const Evolve& evolve, std::size_t lanes) {
    return std::max(evolve.longest * lanes, max_lanes);
}

/// Returns how many numbers of scratch memory a batch of this program needs.
inline std::size_t scratch_size(const Program& program) {
    if (const auto* formula = std::get_if<Formula>(&program.work)) return formula->registers * max_lanes;
    const auto* evolve = std::get_if<Evolve>(&program.work);
    return evolve == nullptr ? 0 : 3 * work_area(*evolve, max_lanes);
}

/// Runs a batch with the kernels for the best instruction set of this processor. An `Evolve` must be `small`.
void run_on_cpu(const CpuBatch& batch);
/// Runs a batch whose program is a `Formula`. `run_on_cpu` calls this.
void evaluate_on_cpu(const CpuBatch& batch, const Formula& formula);

}  // namespace herald::qsm
