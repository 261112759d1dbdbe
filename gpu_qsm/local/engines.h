#pragma once

#include <memory>

#include "herald/gpu_qsm/backend/backend.h"
#include "herald/gpu_qsm/circuit/catalog.h"
#include "herald/gpu_qsm/engine/state_engine.h"

namespace herald::qsm {

/// Makes the engine of a formalism, for a local or the global QSM. The catalog must outlive it.
std::unique_ptr<StateEngine> make_engine(const Catalog& catalog, Formalism formalism, std::unique_ptr<Backend> backend);

}  // namespace herald::qsm
