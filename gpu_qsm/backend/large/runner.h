#pragma once

#include <cstdint>
#include <vector>

#include "herald/gpu_qsm/backend/host_block.h"
#include "herald/gpu_qsm/backend/large/passes.h"

namespace herald::qsm::large {

/// What the passes of a runner have done so far. A collapse that is not part of a pass is not counted.
struct PassCounters {
    std::uint64_t passes = 0;
    std::uint64_t gates = 0;  ///< After fusion.
    std::uint64_t bytes = 0;  ///< Gathered into tiles, and scattered from them.
};

/// Runs tasks on large states one after another, each on up to `threads` threads, and keeps their scratch memory.
class Runner {
  public:
    explicit Runner(unsigned threads, Blocking blocking = {});

    /// Runs one task, and returns its outcome, or 0 if nothing collapses. Throws `Error` if out of memory.
    std::uint32_t run(const ResolvedTask& task);

    [[nodiscard]] const PassCounters& counters() const { return counters_; }

  private:
    std::uint32_t run_blocked(const ResolvedTask& task, const InputVector& source);
    void run_pass(const Pass& pass, const InputVector& source, double* target, unsigned threads);

    unsigned threads_;
    Blocking blocking_;
    HostBlock scratch_;
    std::vector<HostBlock> tiles_;  ///< One for each thread.
    PassCounters counters_;
};

}  // namespace herald::qsm::large
