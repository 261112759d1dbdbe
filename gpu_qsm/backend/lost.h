#pragma once

#include "herald/gpu_qsm/circuit/types.h"

namespace herald::qsm {

/// A failure after which no back end of its kind can work in this process, such as a sticky error of CUDA.
class BackendLost : public Error {
  public:
    using Error::Error;
};

}  // namespace herald::qsm
