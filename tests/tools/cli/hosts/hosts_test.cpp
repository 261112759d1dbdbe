#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "herald/tests/harness/shell.h"

namespace herald::test {
namespace {

constexpr int no_namespaces = 77;

using Hosts = InFolder;

/// The hosts share no memory and no local socket, so all between them must go over TCP.
TEST_F(Hosts, RanksOnThreeHostsGiveTheAnswerOfOne) {
    const std::string on_hosts = "timeout -s KILL 120 bash '" HERALD_SOURCE_DIR "/tests/tools/cli/hosts/on_hosts.sh' ";
    if (!has_mpi() || shell(launcher(1) + "--version | grep -E 'Open ?(MPI|RTE)'").status != 0) {
        GTEST_SKIP() << "this needs the launcher of Open MPI";
    }
    const std::string mpirun = on_hosts + launcher(4) + "--host host1:2,host2,host3 ";
    const Finished names = shell(mpirun + "hostname >names && sort names");
    if (names.status == no_namespaces) GTEST_SKIP() << "network namespaces cannot be made here: " << names.err;
    ASSERT_EQ(names.out, "host1\nhost1\nhost2\nhost3\n") << names.err;

    ASSERT_EQ(shell("herald generate caveman --routers 24 --memories 5 --duration 10ms --out caves.json").status, 0);
    const auto alone = nlohmann::json::parse(shell("herald run caves.json --json").out);
    for (const char* link : {"mpi", "zeromq"}) {
        const Finished run = shell(fmt::format(
            "{}\"$(command -v herald)\" run caves.json --json --partition random --qsm-link {}", mpirun, link));
        ASSERT_EQ(run.status, 0) << link << ": " << run.err;
        const auto spread = nlohmann::json::parse(run.out);
        EXPECT_EQ(spread["timing"]["ranks"].size(), 4U);
        EXPECT_GT(spread["qsm"]["round_trips"], 10) << link;
        EXPECT_EQ(spread["digest"], alone["digest"]) << link;
        EXPECT_EQ(spread["requests"], alone["requests"]) << link;
    }
}

}  // namespace
}  // namespace herald::test
