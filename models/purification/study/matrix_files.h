#pragma once

#include <vector>

#include "herald/gpu_qsm/circuit/matrix.h"
#include "herald/support/source.h"

/// Matrices from JSON. What is wrong with one is an `InputError` with the file, the place and the cause.
namespace herald::study {

/// Reads the 4 x 4 density matrix of a pair.
qsm::Matrix read_state(const Source& source);

/// The Kraus operators of the noise at each place in a circuit. An empty list means no noise, and operators of 2 x 2
/// act on each qubit there.
struct KrausNoise {
    std::vector<qsm::Matrix> input;
    std::vector<qsm::Matrix> one_qubit_gate;
    std::vector<qsm::Matrix> two_qubit_gate;
    std::vector<qsm::Matrix> measurement;
};

/// Reads an object whose keys are the names of the fields of `KrausNoise`.
KrausNoise read_kraus(const Source& source);

}  // namespace herald::study
