#include "herald/gpu_qsm/engine/state_engine.h"

#include <fmt/core.h>

namespace herald::qsm {

void throw_over_limit(std::uint64_t needed, std::uint64_t limit) {
    throw Error(fmt::format("the run needs at least {:.6g} MB, and --run-memory allows it {:.6g} MB",
                            static_cast<double>(needed) / 1e6, static_cast<double>(limit) / 1e6));
}

void StateEngine::run(const Log& log, Results& results, Boundary* boundary) {
    if (failed_) throw Error("the QSM cannot go on after an error");
    failed_ = true;
    results.reset(log.size());
    run_log(log, results, boundary);
    failed_ = false;
}

}  // namespace herald::qsm
