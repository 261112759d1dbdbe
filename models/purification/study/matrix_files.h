#pragma once

#include <vector>

#include "herald/gpu_qsm/circuit/matrix.h"
#include "herald/support/source.h"

/// Matrices from JSON. What is wrong with one is an `InputError` with the file, the place and the cause.
namespace herald::study {

/// The density matrix of a pair.
qsm::Matrix read_state(const Source& source);

/// Kraus operators by where they act, or none. Those of 2 x 2 act on each qubit there.
struct KrausNoise {
    std::vector<qsm::Matrix> input;
    std::vector<qsm::Matrix> one_qubit_gate;
    std::vector<qsm::Matrix> two_qubit_gate;
    std::vector<qsm::Matrix> measurement;
};

KrausNoise read_kraus(const Source& source);

}  // namespace herald::study
