#pragma once

#include <cstdint>

#include "herald/gpu_qsm/backend/program.h"

namespace herald::qsm::large {

/// One use of a program whose `Evolve` is not `small`, with its states resolved to addresses.
struct ResolvedTask {
    const Program& program;
    std::uint64_t sample;
    double* first;
    const double* second;
    double* output;

    [[nodiscard]] const Evolve& evolve() const { return std::get<Evolve>(program.work); }
};

}  // namespace herald::qsm::large
