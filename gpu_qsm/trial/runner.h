#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "herald/gpu_qsm/trial/trial.h"

namespace herald::qsm {

class Backend;
class Workspace;

/// What a trial takes of one back end.
struct TrialNeeds {
    unsigned live_pairs = 0;  ///< The most in one state.
    bool possible = true;     ///< Whether that is within the limit of its formalism.
    double bytes = 0;
    double work = 0;                 ///< Of one task: roughly, how many numbers it reads and writes.
    std::uint64_t state_values = 0;  ///< In its largest state, or 0 if it runs as a formula or not at all.
};

/// A trial that is ready to run. Threads may share it.
class CompiledTrial {
  public:
    /// Throws `Error` if the trial is not valid. One that is merely too large is not `possible`.
    explicit CompiledTrial(Trial trial);

    [[nodiscard]] const Trial& trial() const { return trial_; }
    [[nodiscard]] const TrialNeeds& needs() const { return needs_; }

    /// See `TrialRunner::run`. Throws `Error` if the trial is not possible.
    void run(Workspace& workspace, std::span<const std::uint64_t> samples, std::span<double> rows) const;

  private:
    struct Implementation;

    Trial trial_;
    TrialNeeds needs_;
    std::shared_ptr<const Implementation> implementation_;
};

/// The bytes that one back end needs for all of these.
double bytes_needed(std::span<const CompiledTrial> trials);

/// CommutingRuns batches of tasks for one thread. A task's result depends on neither its batch nor its runner, except
/// that back final_states may round the sums in large states differently.
class TrialRunner {
  public:
    virtual ~TrialRunner() = default;

    /// Fills in the outputs of whole rows. A sampled trial takes 64 random bits for each row, and an exact one none.
    virtual void run(std::uint32_t trial, std::span<const std::uint64_t> samples, std::span<double> rows) = 0;
};

/// The trials must outlive it.
std::unique_ptr<TrialRunner> embedded_runner(std::span<const CompiledTrial> trials, std::unique_ptr<Backend> backend);

}  // namespace herald::qsm
