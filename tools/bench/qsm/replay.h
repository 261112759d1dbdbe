#pragma once

#include "herald/gpu_qsm/wire/recording.h"
#include "herald/support/source.h"
#include "herald/tools/bench/qsm/server_handle.h"
#include "herald/tools/bench/qsm/timings.h"

namespace herald::bench {

/// Parses a recording and serves it once on the CPU. Throws `InputError`, with the place and the cause, unless it has
/// a window and every window gives the outcomes that it gave in the run. The result views `file`.
qsm::Recording checked_recording(const Source& file);

/// Times whole passes over a recording for about `seconds`, and at least one. Each starts with an empty QSM, and
/// throws if it does not give the recorded outcomes.
void time_replay(const qsm::Recording& recording, const Case& of, const Targets& targets, double seconds,
                 Timings& timings);

}  // namespace herald::bench
