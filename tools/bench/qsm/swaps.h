#pragma once

#include "herald/tools/bench/qsm/server_handle.h"
#include "herald/tools/bench/qsm/timings.h"

namespace herald::bench {

/// Times windows of entanglement swaps for about `seconds`, and at least one. A swap is a Bell measurement on one qubit
/// from each of two GHZ states, which for 4 qubits are Bell pairs. The time runs from logging the first swap to reading
/// the last outcome. Making the states is not timed, nor is measuring what is left, which checks each outcome.
void time_swaps(const Case& of, const Targets& targets, double seconds, Timings& timings);

}  // namespace herald::bench
