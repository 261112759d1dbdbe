#pragma once

#include <vector>

#include "herald/gpu_qsm/circuit/matrix.h"

namespace herald::study {

/// The eigenspace of a unitary for the eigenvalue exp(i phase).
struct Eigenspace {
    double phase = 0;  ///< Above -π, and at most π.
    qsm::Matrix projector;
};

/// Returns the spectral decomposition of a unitary, which is the sum of exp(i phase) times the projector over these.
std::vector<Eigenspace> eigenspaces(const qsm::Matrix& unitary);

}  // namespace herald::study
