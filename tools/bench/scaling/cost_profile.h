#pragma once

#include <vector>

#include "herald/tools/driver/simulation.h"

namespace herald::scaling {

/// A run on one worker, and what its work cost. Seconds are the processor's, so other programs do not add to them.
struct CostProfile {
    RunResult run;
    double event_s = 0;      ///< The mean of an event, with its share of the kernel's work.
    double operation_s = 0;  ///< The mean of an operation on quantum states.
    /// By node, the cost of one of its events over `event_s`.
    std::vector<double> weights;

    [[nodiscard]] double seconds() const {
        return event_s * static_cast<double>(run.events) + operation_s * static_cast<double>(run.qsm.operations);
    }
};

/// Runs `model` with the seed and lookahead of `options`, and times a sample of each node's windows.
CostProfile profile_costs(Model& model, const RunOptions& options);

}  // namespace herald::scaling
