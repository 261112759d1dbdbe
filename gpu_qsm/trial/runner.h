#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "herald/gpu_qsm/trial/trial.h"

namespace herald::qsm {

class Backend;
class Workspace;

/// The resources that a trial needs on one back end.
struct TrialNeeds {
    unsigned live_pairs = 0;  ///< The most pairs in one state.
    bool possible = true;     ///< Whether that is within the limit of its formalism.
    double bytes = 0;
    double work = 0;                 ///< Roughly how many numbers one task reads and writes.
    std::uint64_t state_values = 0;  ///< The size of the largest state; 0 for a formula, or if not possible.
};

/// A trial that is ready to run. Threads may share it.
class CompiledTrial {
  public:
    /// Compiles a trial. Throws `Error` if it is not valid. If it is merely too large, `needs().possible` is false.
    explicit CompiledTrial(Trial trial);

    [[nodiscard]] const Trial& trial() const { return trial_; }
    [[nodiscard]] const TrialNeeds& needs() const { return needs_; }

    /// Runs a batch as `TrialRunner::run` does. Throws `Error` if the trial is not possible, or if the sizes of
    /// `samples` and `rows` do not fit it.
    void run(Workspace& workspace, std::span<const std::uint64_t> samples, std::span<double> rows) const;

  private:
    struct Implementation;

    Trial trial_;
    TrialNeeds needs_;
    std::shared_ptr<const Implementation> implementation_;
};

/// Returns the bytes that one back end needs in order to run any of these trials.
double bytes_needed(std::span<const CompiledTrial> trials);

/// Runs batches of tasks for one thread. A task's result depends on neither its batch nor its runner, except that back
/// ends may round the sums in large states differently.
class TrialRunner {
  public:
    virtual ~TrialRunner() = default;

    /// Runs the trial with this number on `rows`, which lie end to end, and fills in their outputs. A sampled trial
    /// needs one of `samples` for each row, and an exact one needs none.
    virtual void run(std::uint32_t trial, std::span<const std::uint64_t> samples, std::span<double> rows) = 0;
};

/// Makes a runner that works in this process, on `backend`. The trials must outlive it.
std::unique_ptr<TrialRunner> embedded_runner(std::span<const CompiledTrial> trials, std::unique_ptr<Backend> backend);

}  // namespace herald::qsm
