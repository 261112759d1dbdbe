#pragma once

#include <vector>

#include "herald/models/purification/protocol.h"
#include "herald/models/purification/study/grid.h"

namespace herald::study {

/// The qubits of an operation, with 2i for pair i at side a and 2i + 1 at side b.
std::vector<unsigned> qubits_of(const purify::Operation& operation);

/// A time in which a qubit relaxes, in seconds from the start of its stage.
struct Wait {
    double from = 0;
    double to = 0;
};

/// Schedules a stage with the durations of `point`, and returns the time that each qubit waits before each operation
/// other than a barrier, in order. After those come the waits of the kept qubits until the stage ends.
///
/// Every operation starts as soon as its qubits are free. A gate acts at its start, and a measurement at its end.
std::vector<Wait> waits_of(const purify::Stage& stage, const Point& point);

}  // namespace herald::study
