#include "herald/tools/driver/nvtx.h"

#include <cstdlib>

#ifdef HERALD_WITH_NVTX
#include <nvtx3/nvToolsExt.h>
#endif

#include "herald/tools/driver/profile.h"

namespace herald {

PhaseListener with_nvtx_ranges(PhaseListener next) {
#ifdef HERALD_WITH_NVTX
    // NVTX finds its tool through this variable, and does nothing without one.
    if (std::getenv("NVTX_INJECTION64_PATH") != nullptr) {  // NOLINT(concurrency-mt-unsafe): no thread sets any
        return [next = std::move(next)](std::uint32_t thread, Phase phase) {
            if (phase != Phase::start) nvtxRangePop();
            if (phase != Phase::done) nvtxRangePushA(name_of_phase(phase));
            if (next) next(thread, phase);
        };
    }
#endif
    return next;
}

}  // namespace herald
