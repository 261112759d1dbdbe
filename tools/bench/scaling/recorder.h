#pragma once

#include <functional>

#include "herald/tools/bench/scaling/step.h"
#include "herald/tools/driver/simulation.h"

namespace herald::scaling {

/// Runs `model` on one worker with the seed and lookahead of `options`, and hands each step to `take` once it has
/// ended. Only one step is held at a time.
RunResult record(Model& model, const RunOptions& options, const std::function<void(const Step&)>& take);

}  // namespace herald::scaling
