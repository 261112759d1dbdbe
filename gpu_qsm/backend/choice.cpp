#include "herald/gpu_qsm/backend/choice.h"

#include <array>
#include <climits>

#include <dlfcn.h>
#include <fmt/core.h>
#include <unistd.h>

#include "herald/gpu_qsm/backend/cuda_module.h"
#include "herald/gpu_qsm/circuit/types.h"

#define HERALD_QUOTED(text) #text
#define HERALD_NAME_OF(symbol) HERALD_QUOTED(symbol)

namespace herald::qsm {
namespace {

/// Below this, planning an operation costs the host about as much as doing it.
constexpr std::uint64_t min_gpu_state_values = 64;
/// Below this, a CPU is done with a window in about the time of one round trip to a GPU.
constexpr std::uint64_t min_gpu_window_values = 1U << 16U;

bool too_small_for_gpu(const ExpectedWork& work) {
    if (work.state_values == 0) return false;
    if (work.state_values < min_gpu_state_values) return true;
    return work.batch != 0 && work.batch <= (min_gpu_window_values - 1) / work.state_values;
}

std::string module_beside_executable() {
    std::array<char, PATH_MAX> buffer{};
    const bool known = readlink("/proc/self/exe", buffer.data(), buffer.size() - 1) > 0;
    const std::string executable = known ? buffer.data() : "/proc/self/exe";
    return executable.substr(0, executable.rfind('/') + 1) + "libherald_cuda.so";
}

/// The module is never closed: back ends and errors that it made may outlive any handle.
ChosenBackend open_cuda_module(const std::string& path) {
    if (access(path.c_str(), F_OK) != 0) {
        throw Error(fmt::format("there is no CUDA module at {}; build where the CUDA toolkit is installed", path));
    }
    void* library = dlopen(path.c_str(), RTLD_NOW | RTLD_LOCAL);
    // NOLINTNEXTLINE(concurrency-mt-unsafe): each thread has its own message
    if (library == nullptr) throw Error(fmt::format("the CUDA module does not load: {}", dlerror()));
    void* entry = dlsym(library, HERALD_NAME_OF(HERALD_CUDA_ENTRY));
    if (entry == nullptr) throw Error(fmt::format("{} is not the CUDA module of this version of Herald", path));
    ChosenBackend chosen;
    reinterpret_cast<decltype(&HERALD_CUDA_ENTRY)>(entry)(chosen);
    return chosen;
}

}  // namespace

ChosenBackend choose_backend(BackendChoice choice, const ExpectedWork& work) {
    return choose_backend(choice, work, module_beside_executable());
}

ChosenBackend choose_backend(BackendChoice choice, const ExpectedWork& work, const std::string& module_path) {
    if (choice == BackendChoice::cpu) return {"cpu", "as asked", make_cpu_backend};
    if (choice == BackendChoice::automatic && too_small_for_gpu(work)) {
        return {"cpu", "the work is too small to suit a GPU", make_cpu_backend};
    }
    try {
        return open_cuda_module(module_path);
    } catch (const Error& error) {
        if (choice == BackendChoice::automatic) return {"cpu", error.what(), make_cpu_backend};
        throw Error(fmt::format("the cuda back end cannot be used: {}", error.what()));
    }
}

}  // namespace herald::qsm
