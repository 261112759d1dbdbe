#pragma once

#include <cstddef>

#include "herald/gpu_qsm/backend/large/passes.h"

namespace herald::qsm::large {

/// The numbers that a sparse kernel sets aside for each of a gate's `inputs`.
inline constexpr std::size_t staged_size = std::size_t{4} * line_size;

/// One thread's view of a pass. All addresses are aligned for any vector.
struct TileWork {
    const Pass& pass;
    const InputVector& source;
    double* target;
    double* tile;    ///< `pass.tile_size` numbers.
    double* staged;  ///< `staged_size` numbers for each input of the widest gate.
};

/// Takes one of the tiles through the pass, with the best instruction set of this processor.
void run_tile(const TileWork& work, std::size_t index);

}  // namespace herald::qsm::large
