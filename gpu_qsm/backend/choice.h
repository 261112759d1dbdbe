#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>

#include "herald/gpu_qsm/backend/backend.h"

namespace herald::qsm {

/// The values of `--backend`.
enum class BackendChoice : std::uint8_t { automatic, cpu, cuda };

/// The size of a run's work, from which `automatic` judges whether a GPU pays. A zero means unknown, as on a standalone
/// server, and does not count against a GPU.
struct ExpectedWork {
    std::uint64_t state_values = 0;  ///< Real numbers in a typical state.
    std::uint64_t batch = 0;         ///< States in a typical window.
};

/// The kind of back end that a run will use, and a factory for it.
struct ChosenBackend {
    std::string name;    ///< "cpu" or "cuda".
    std::string reason;  ///< Why it was chosen, as a phrase for the user.
    /// Makes one back end, and may be called from several threads at once. A back end may pass between threads, but
    /// only one may use it at a time.
    std::function<std::unique_ptr<Backend>()> make;
};

/// Chooses a back end. `cuda` throws `Error` with the reason if the CUDA module, one of its libraries or a GPU is
/// missing. `automatic` then falls back on the CPU, and does not load the module at all if the work is too small.
ChosenBackend choose_backend(BackendChoice choice, const ExpectedWork& work);
/// Chooses in the same way, but looks for the CUDA module at this path rather than beside the executable.
ChosenBackend choose_backend(BackendChoice choice, const ExpectedWork& work, const std::string& module_path);

}  // namespace herald::qsm
