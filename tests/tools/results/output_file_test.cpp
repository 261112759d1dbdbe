#include "herald/tools/results/output_file.h"

#include <fmt/core.h>

#include "herald/tests/harness/shell.h"

namespace herald::test::files {
namespace {

class Files : public InFolder {
  protected:
    std::filesystem::path here() { return shell("printf %s \"$PWD\"").out; }

    void expect_failure(const std::string& command, const std::string& message) {
        const Finished run = shell(command);
        EXPECT_EQ(run.status, 1) << command;
        EXPECT_NE(run.err.find(message), std::string::npos) << command << "\n" << run.err;
    }
};

constexpr const char* short_run = "run $examples/chain.json --set stop_time=1.01s";

TEST_F(Files, OneThatAppearsMeanwhileStaysAndSoDoesTheNewOne) {
    const std::filesystem::path folder = here();
    {
        OutputFile one(folder / "a", OutputFile::Existing::refuse);
        OutputFile other(folder / "b", OutputFile::Existing::refuse);
        OutputFile broken_off(folder / "c", OutputFile::Existing::refuse);
        for (OutputFile* file : {&one, &other, &broken_off}) file->write("new");
        other.flush();
        for (const char* name : {"a", "b", "c"}) write(name, "old");
        EXPECT_THROW(one.finish(), std::runtime_error);
    }
    EXPECT_EQ(shell("grep . * | sed 's/[0-9][0-9]*/PID/' | LC_ALL=C sort").out,
              "a.PID:new\na:old\nb.PID:new\nb:old\nc:old\n");
}

TEST_F(Files, ALinkStaysAndItsFileIsReplacedOnlyByAWholeOne) {
    shell("echo old >file && ln -s file link && ln -s later dangling");
    const std::filesystem::path folder = here();
    OutputFile file(folder / "link", OutputFile::Existing::replace);
    file.write("new");
    file.flush();
    EXPECT_EQ(read("file"), "old\n");
    file.finish();
    OutputFile(folder / "dangling", OutputFile::Existing::refuse).finish();
    EXPECT_EQ(shell("readlink link dangling; cat file later").out, "file\nlater\nnew");
    EXPECT_EQ(shell("herald generate ring --routers 3 --out /dev/stdout --force").out,
              shell("herald generate ring --routers 3").out);
}

TEST_F(Files, EveryCommandFailsIfItsOutputIsFullOrClosed) {
    for (const char* command :
         {"--version", "--help", short_run, "check $examples/chain.json", "generate ring --routers 3",
          "partition $examples/chain.json --parts 2", "purify dejmps", "purify dejmps --out -",
          "switch --flows 4 --servers 2 --arrivals 1000", "horizon --sites 16 --steps 16", "qsm keygen k$RANDOM",
          "qsm serve --backend cpu --listen 'tcp://127.0.0.1:*'", "bench phold --nodes 4 --end 2"}) {
        expect_failure(fmt::format("timeout 60 herald {} >/dev/full", command), "No space left on device");
        expect_failure(fmt::format("timeout 60 herald {} >&-", command), "Bad file descriptor");
    }
    expect_failure("herald generate ring --routers 3000 | true; exit ${PIPESTATUS[0]}", "Broken pipe");
}

TEST_F(Files, EveryCommandFailsOnAFullDiskAndLeavesEarlierResultsAlone) {
    for (const char* command : {"generate ring --routers 3 --out kept/x", "purify dejmps --out kept/x",
                                "partition $examples/chain.json --parts 2 --out kept/x",
                                "run $examples/chain.json --set stop_time=1.01s --out kept --trace kept/x"}) {
        const std::string earlier =
            shell(fmt::format("rm -rf kept; mkdir kept; herald {} >/dev/null && cksum kept/*", command)).out;
        ASSERT_NE(earlier, "") << command;
        // The message goes through a pipe, which the limit does not apply to.
        expect_failure(
            fmt::format("(ulimit -f 0; herald {} --force 2>&1 >/dev/null) | cat >&2; exit ${{PIPESTATUS[0]}}", command),
            "File too large");
        EXPECT_EQ(shell("cksum kept/*").out, earlier) << command;
    }
}

TEST_F(Files, OneOutputThatFailsCostsNoOther) {
    expect_failure(fmt::format("herald {} --out kept --profile /dev/full --offload all --record r", short_run),
                   "No space left on device");
    EXPECT_TRUE(exists("kept/summary.json") && exists("r"));
    EXPECT_NE(read(".out").find("digest"), std::string::npos);
}

}  // namespace
}  // namespace herald::test::files
