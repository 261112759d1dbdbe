#include "herald/tests/harness/shell.h"

#include <cstdlib>
#include <fstream>

#include <fmt/core.h>
#include <sys/wait.h>

#include "herald/support/source.h"

namespace herald::test {

void InFolder::SetUp() {
    std::string pattern = std::filesystem::temp_directory_path() / "herald-test-XXXXXX";
    ASSERT_NE(mkdtemp(pattern.data()), nullptr);
    folder_ = pattern;
}

void InFolder::TearDown() { std::filesystem::remove_all(folder_); }

Finished InFolder::shell(const std::string& command) {
    write(".script", fmt::format("cd '{}'\nPATH='{}':$PATH\nexamples='{}/examples'\nexec </dev/null >.out 2>.err\n{}\n",
                                 folder_.string(), HERALD_PROGRAM_DIR, HERALD_SOURCE_DIR, command));
    // NOLINTNEXTLINE(concurrency-mt-unsafe,bugprone-command-processor)
    const int status = std::system(fmt::format("bash '{}/.script'", folder_.string()).c_str());
    return {WEXITSTATUS(status), read(".out"), read(".err")};
}

void InFolder::expect_bad_input(const std::string& command, const std::string& message) {
    const Finished run = shell(command);
    EXPECT_EQ(run.status, 2) << command;
    EXPECT_EQ(run.out, "") << command;
    EXPECT_NE(run.err.find(message), std::string::npos) << command << "\n" << run.err;
}

/// Open MPI needs leave to run as root and to put more ranks than cores on a host, and does not free all it allocates.
/// Launchers that start at once can collide over a shared session folder, so each has the test's.
std::string InFolder::launcher(unsigned ranks) {
    return fmt::format(
        "env OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1 "
        "PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe OMPI_MCA_mpi_yield_when_idle=1 "
        "OMPI_MCA_odls_base_sigkill_timeout=0 ASAN_OPTIONS=detect_leaks=0 TMPDIR=\"$PWD\" '{}' --bind-to none -n {} ",
        HERALD_MPIEXEC, ranks);
}

bool InFolder::has_mpi() { return !std::string_view(HERALD_MPIEXEC).empty(); }

void InFolder::write(const std::string& name, const std::string& text) { std::ofstream(folder_ / name) << text; }

std::string InFolder::read(const std::string& name) { return read_source(folder_ / name).bytes; }

}  // namespace herald::test
