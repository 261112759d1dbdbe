#include "herald/kernel/mpi/launcher.h"

#include <algorithm>
#include <array>
#include <cerrno>
#include <charconv>
#include <cstdint>
#include <cstdlib>
#include <fstream>
#include <sstream>
#include <string_view>
#include <vector>

#include <fmt/core.h>
#include <sys/wait.h>
#include <unistd.h>
#ifdef HERALD_WITH_MPI
#include <mpi.h>
#endif

// NOLINTBEGIN(concurrency-mt-unsafe): the environment is read and written before any thread starts.
namespace herald::launcher {
namespace {

std::string_view variable(const char* name) {
    const char* value = std::getenv(name);
    return value == nullptr ? "" : value;
}

/// A variable in which a launcher gives the number of its tasks, or else the index of this one.
struct TaskVariable {
    const char* name;
    bool is_index = false;
};

/// MPI's own launchers come first, as they may run within a step of a batch system. SLURM_NTASKS is not among these,
/// since a batch script has it too, and runs once.
constexpr auto task_variables = std::to_array<TaskVariable>({{"OMPI_COMM_WORLD_SIZE"},
                                                             {"MV2_COMM_WORLD_SIZE"},
                                                             {"PMI_SIZE"},
                                                             {"JSM_NAMESPACE_SIZE"},
                                                             {"FLUX_JOB_SIZE"},
                                                             {"SLURM_STEP_NUM_TASKS"},
                                                             {"PMIX_RANK", true},
                                                             {"PMI_RANK", true},
                                                             {"PALS_RANKID", true},
                                                             {"ALPS_APP_PE", true}});

#ifdef HERALD_WITH_MPI

constexpr const char* remedy = "Use the mpirun of the MPI that Herald was built with, or srun --mpi=pmix or pmi2";

/// The items of one of Open MPI's settings, as MPI's tool interface gives it. The interface must have been started.
std::vector<std::string> setting(const char* name) {
    int index = 0;
    int length = 0;
    MPI_T_cvar_handle handle = MPI_T_CVAR_HANDLE_NULL;
    if (MPI_T_cvar_get_index(name, &index) != MPI_SUCCESS ||
        MPI_T_cvar_handle_alloc(index, nullptr, &handle, &length) != MPI_SUCCESS) {
        return {};
    }
    std::vector<char> text(length + (1U << 17U));  // Open MPI gives one length for all, and may write more.
    MPI_T_cvar_read(handle, text.data());
    std::ranges::replace(text, ':', ',');
    std::vector<std::string> items;
    std::istringstream list(text.data());
    for (std::string item; std::getline(list, item, ',');) items.push_back(item);
    return items;
}

/// Whether a framework's components are Open MPI's to choose, and all of `needed` are among them. Debian's own file,
/// for one, only excludes some fabrics.
bool is_left_open(const char* framework, std::initializer_list<std::string_view> needed) {
    std::vector<std::string> excluded = setting(framework);
    if (excluded.empty()) return true;
    if (!excluded[0].starts_with('^')) return false;
    excluded[0].erase(0, excluded[0].find_first_not_of('^'));
    return std::ranges::find_first_of(excluded, needed) == excluded.end();
}

/// Whether a line sets a parameter such as `pml_ucx_priority`, which Open MPI knows only once it has loaded UCX.
bool tunes_transport(std::string_view line) {
    line = line.substr(0, line.find_first_of("#="));
    return line.find("pml_") != std::string_view::npos || line.find("mtl_") != std::string_view::npos;
}

/// Asks Open MPI itself, since only it knows its folders and their order. This leaves the process unfit to start MPI.
bool has_no_transport_settings() {
    setenv("OMPI_MCA_mca_base_component_disable_dlopen", "1", 1);  // Loading the components is what takes the time.
    int provided = 0;
    if (MPI_T_init_thread(MPI_THREAD_SINGLE, &provided) != MPI_SUCCESS) return false;
    if (!is_left_open("pml", {"ob1"}) || !is_left_open("btl", {"self", "vader", "sm"}) || !is_left_open("mtl", {})) {
        return false;
    }
    for (char** entry = environ; *entry != nullptr; ++entry) {
        if (std::string_view(*entry).starts_with("OMPI_MCA_") && tunes_transport(*entry)) return false;
    }
    for (const char* files : {"mca_base_param_files", "mca_base_override_param_file", "mca_base_param_file_prefix",
                              "mca_base_envar_file_prefix"}) {
        for (const std::string& path : setting(files)) {
            std::ifstream file(path);
            for (std::string line; std::getline(file, line);) {
                if (tunes_transport(line)) return false;
            }
        }
    }
    return true;
}

#else

constexpr const char* remedy = "This build has no MPI; start one task, and use --threads";

#endif

}  // namespace

bool offers_mpi() {
    return std::ranges::any_of(std::array{"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "PMI_RANK", "PMIX_RANK"},
                               [](const char* name) { return !variable(name).empty(); });
}

std::optional<std::string> unconnected_tasks_warning() {
    for (const auto& [name, is_index] : task_variables) {
        const std::string_view text = variable(name);
        std::uint32_t value = 0;
        const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
        if (error != std::errc{} || end != text.data() + text.size()) continue;
        const std::uint64_t tasks = std::uint64_t{value} + (is_index ? 1 : 0);
        if (tasks <= 1) return std::nullopt;
        return fmt::format(
            "a launcher has started {}{} tasks ({}={}), but they are not connected as ranks, so each runs the whole "
            "job alone. {}. If each task has a job of its own, unset {}",
            is_index ? "at least " : "", tasks, name, value, remedy, name);
    }
    return std::nullopt;
}

void prefer_shared_memory() {
#ifdef HERALD_WITH_MPI
    const std::string_view ranks = variable("OMPI_COMM_WORLD_SIZE");
    if (ranks.empty() || ranks != variable("OMPI_COMM_WORLD_LOCAL_SIZE")) return;
    const pid_t child = fork();
    if (child < 0) return;
    if (child == 0) {
        close(STDERR_FILENO);  // Open MPI will repeat any complaint when it starts.
        _exit(has_no_transport_settings() ? 0 : 1);
    }
    int status = 1;
    while (waitpid(child, &status, 0) < 0 && errno == EINTR) continue;
    if (status == 0) setenv("OMPI_MCA_pml", "ob1", 0);
#endif
}

}  // namespace herald::launcher
// NOLINTEND(concurrency-mt-unsafe)
