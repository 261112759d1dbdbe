#pragma once

#include "herald/kernel/sync/phase.h"

namespace herald {

/// Marks each phase as an NVTX range, and then tells `next`, if that is set. It is just `next` unless this build has
/// NVTX and a profiler such as Nsight Systems started the process.
PhaseListener with_nvtx_ranges(PhaseListener next);

}  // namespace herald
