// What Herald makes of a launcher's variables, and of the settings and the thread level of MPI.

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "herald/tests/harness/shell.h"

namespace herald::test::launching {
namespace {

using testing::HasSubstr;
using testing::Not;

constexpr const char* short_run = "herald run $examples/chain.json --set stop_time=1.01s";

class Launcher : public InFolder {
  protected:
    Finished alone_with(const std::string& variables) {
        return shell(fmt::format("TMPDIR=$PWD ASAN_OPTIONS=detect_leaks=0 {} {}", variables, short_run));
    }

    /// Starts two ranks after `setup`, in a home folder of their own. Each says what its MPI is started with.
    Finished observed(const std::string& setup, const std::string& flags = "", const std::string& variables = "") {
        return shell(
            fmt::format("rm -rf .openmpi etc; mkdir .openmpi etc; export HOME=$PWD\n{}\n{} {} env LD_PRELOAD='{}' "
                        "ASAN_OPTIONS=detect_leaks=0:verify_asan_link_order=0 {} herald --version",
                        setup, launcher(2), flags, HERALD_MPI_OBSERVER, variables));
    }

    bool has_open_mpi() { return has_mpi() && !shell(launcher(1) + "printenv OMPI_COMM_WORLD_SIZE").out.empty(); }
};

TEST_F(Launcher, TasksThatAreNotConnectedGetAWarningWithTheirNumber) {
    for (const auto& [variables, count] : {std::pair{"PMI_SIZE=4", "started 4 tasks (PMI_SIZE=4)"},
                                           {"SLURM_STEP_NUM_TASKS=16", "started 16 tasks (SLURM_STEP_NUM_TASKS=16)"},
                                           {"MV2_COMM_WORLD_SIZE=3 SLURM_STEP_NUM_TASKS=1", "started 3 tasks"},
                                           {"FLUX_JOB_SIZE=8 PMI_SIZE=many", "started 8 tasks"},
                                           {"PALS_RANKID=5", "started at least 6 tasks"}}) {
        const Finished run = alone_with(variables);
        if (!has_mpi() && std::string_view(variables).find("PMI_SIZE") != std::string_view::npos) {
            EXPECT_THAT(run.err, HasSubstr("cannot run on several ranks"));
            continue;
        }
        EXPECT_EQ(run.status, 0) << run.err;
        EXPECT_THAT(run.err, HasSubstr(std::string("warning: a launcher has ") + count));
    }
}

TEST_F(Launcher, OneTaskABatchScriptAndRanksThatAreConnectedGetNone) {
    for (const char* variables : {"SLURM_STEP_NUM_TASKS=1", "SLURM_NTASKS=16", "PALS_RANKID=0",
                                  "SLURM_STEP_NUM_TASKS=", "SLURM_STEP_NUM_TASKS=-2", "SLURM_STEP_NUM_TASKS=4x"}) {
        EXPECT_THAT(alone_with(variables).err, Not(HasSubstr("launcher"))) << variables;
    }
    if (!has_mpi()) return;
    for (const unsigned ranks : {1, 2}) {
        const Finished run = shell(launcher(ranks) + "env SLURM_STEP_NUM_TASKS=16 " + short_run);
        EXPECT_EQ(run.status, 0) << run.err;
        EXPECT_THAT(run.err, Not(HasSubstr("launcher")));
    }
}

TEST_F(Launcher, AnMpiWithoutThreadsGetsOneWarning) {
    if (!has_mpi()) GTEST_SKIP() << "this build has no MPI";
    const std::string warning = "warning: this MPI provides only MPI_THREAD_SINGLE";
    EXPECT_THAT(observed("").err, Not(HasSubstr(warning)));
    const Finished run = observed("", "", "OBSERVER_WITHOUT_THREADS=1");
    EXPECT_EQ(run.status, 0);
    EXPECT_THAT(run.err, HasSubstr(warning));
    EXPECT_EQ(run.err.find(warning), run.err.rfind(warning));
}

TEST_F(Launcher, WithNoChoiceOfTransportRanksOnOneHostSkipTheSearchForFabrics) {
#ifdef __SANITIZE_ADDRESS__
    GTEST_SKIP() << "without the distribution's own settings, Open MPI crashes under ASan as it starts";
#endif
    if (!has_open_mpi()) GTEST_SKIP() << "this build has no Open MPI";
    const std::string only_own = ">own.conf; export OMPI_MCA_mca_base_param_files=$PWD/own.conf; ";
    for (const char* setup : {"", "printf 'pml = ^ucx\\nbtl = ^uct,openib\\n# pml_ucx_priority = 9\\n' >own.conf"}) {
        const Finished run = observed(only_own + setup);
        EXPECT_EQ(run.status, 0) << run.err;
        EXPECT_THAT(run.out, HasSubstr("[pml ob1]")) << setup;
    }
}

TEST_F(Launcher, AChoiceOfTransportStandsWhereverOpenMpiReadsIt) {
    if (!has_open_mpi()) GTEST_SKIP() << "this build has no Open MPI";
    const auto expect_left_alone = [&](const std::string& setup, const std::string& flags = "") {
        const Finished run = observed(setup, flags, "OBSERVER_ENDS=1");
        EXPECT_THAT(run.out, HasSubstr("[pml ")) << setup << run.err;
        EXPECT_THAT(run.out, Not(HasSubstr("[pml ob1]"))) << setup << flags;
    };
    for (const char* line :
         {"pml = ucx", "pml = ^ob1", "btl = ^vader,sm,tcp", "btl = self,tcp", "mtl = psm2", "pml_ucx_priority = 100"}) {
        expect_left_alone(fmt::format("echo '{}' >.openmpi/mca-params.conf", line));
    }
    expect_left_alone(
        "echo pml=ucx >etc/openmpi-mca-params.conf; export OPAL_SYSCONFDIR=$PWD/etc; "
        ">etc/openmpi-default-hostfile");
    expect_left_alone(
        "echo pml=ucx >etc/openmpi-mca-params-override.conf; export OPAL_SYSCONFDIR=$PWD/etc; "
        ">etc/openmpi-default-hostfile");
    expect_left_alone("echo pml=ucx >own.conf; export OMPI_MCA_mca_base_param_files=$PWD/own.conf");
    expect_left_alone("echo --mca pml ucx >tuned.conf", "--tune $PWD/tuned.conf");
    expect_left_alone("export OMPI_MCA_pml_cm_priority=100");
    expect_left_alone("", "--mca btl ^vader,sm");
}

}  // namespace
}  // namespace herald::test::launching
