#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>

#include "herald/gpu_qsm/backend/backend.h"

namespace herald::qsm {

enum class BackendChoice : std::uint8_t { automatic, cpu, cuda };

/// Zeros mean unknown, as on a standalone server. A GPU is then used if there is one.
struct ExpectedWork {
    std::uint64_t state_values = 0;  ///< Real numbers in a typical state.
    std::uint64_t batch = 0;         ///< States in a typical window.
};

struct ChosenBackend {
    std::string name;    ///< "cpu" or "cuda".
    std::string reason;  ///< Why, as a phrase for the user.
    /// May be called from several threads at once. Each back end is for one thread at a time, not always the same.
    std::function<std::unique_ptr<Backend>()> make;
};

/// For `cuda`, throws `Error` with the reason if the CUDA module, one of its libraries or a GPU is missing.
/// For `automatic`, loads nothing when the work is too small to suit a GPU.
ChosenBackend choose_backend(BackendChoice choice, const ExpectedWork& work);
/// The same, with the module at this path rather than beside the executable.
ChosenBackend choose_backend(BackendChoice choice, const ExpectedWork& work, const std::string& module_path);

}  // namespace herald::qsm
