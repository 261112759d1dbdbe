#pragma once

#include <vector>

#include "herald/models/scenario/model.h"
#include "herald/tools/placement/placement_graph.h"

namespace herald::placement {

/// The CPU seconds of a run on threads, by window. A thread's own clock stands still while it waits for a core or for
/// other threads, so the figures hold for more threads than there are cores, and on a busy machine.
struct TimedRun {
    std::vector<std::vector<double>> processing;  ///< By worker: its events, and the states that it holds alone.
    std::vector<double> exchange;                 ///< The messages, the global QSM, and the slowest receipt of both.
    double wall_s = 0;                            ///< Of the whole run.

    /// Lowers each figure to that of another run with the same windows. Noise only ever adds time.
    void keep_least(const TimedRun& other);

    /// What the run would take with a core for each thread and barriers that cost nothing.
    [[nodiscard]] double critical_path() const;
};

/// Runs `model` on `workers` threads of one rank, with the nodes placed by `assignment`.
TimedRun time_run(Model& model, const Assignment& assignment, std::uint32_t workers);

}  // namespace herald::placement
