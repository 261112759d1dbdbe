#pragma once

#include <nvtx3/nvToolsExt.h>

namespace herald::qsm::gpu {

/// Names a scope on the timeline of a profiler such as Nsight Systems. With none attached, it does nothing.
class NvtxRange {
  public:
    explicit NvtxRange(const char* name) { nvtxRangePushA(name); }
    NvtxRange(const NvtxRange&) = delete;
    NvtxRange& operator=(const NvtxRange&) = delete;
    ~NvtxRange() { nvtxRangePop(); }
};

}  // namespace herald::qsm::gpu
