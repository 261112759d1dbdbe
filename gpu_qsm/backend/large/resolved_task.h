#pragma once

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

}  // namespace herald::qsm::large
