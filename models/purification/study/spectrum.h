#pragma once

#include <vector>

#include "herald/gpu_qsm/circuit/matrix.h"

namespace herald::study {

struct Eigenspace {
    double phase = 0;  ///< Of the eigenvalue: above -π, and up to π.
    qsm::Matrix projector;
};

/// A unitary matrix is the sum of exp(i phase) times the projector, over these.
std::vector<Eigenspace> eigenspaces(const qsm::Matrix& unitary);

}  // namespace herald::study
