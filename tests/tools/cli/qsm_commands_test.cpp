// The server, the back end's flag, the benchmark and the profile, as a user meets them.

#include <map>
#include <set>

#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include "herald/tests/harness/runs.h"
#include "herald/tests/harness/shell.h"
#include "herald/tools/driver/profile.h"

namespace herald::test {
namespace {

using nlohmann::json;
using testing::HasSubstr;

class QsmCommand : public InFolder {
  protected:
    void SetUp() override {
        InFolder::SetUp();
        write("chain.json", ideal_chain(4));
        write("endless.json", R"({"stop_time": "100000s", "requests": [{"initiator": "r0", "responder": "r3",
            "start_time": "2s", "end_time": "99999s", "memo_size": 1, "fidelity": 0.01}]})");
    }

    /// Runs `script` beside a server on loopback, whose process is $server, whose endpoint is $at, and which writes to
    /// `log`. `await TEXT` waits until that has such a line. `endless N [OFFLOAD]` starts its run N, as $client.
    Finished with_server(const std::string& flags, const std::string& script) {
        return shell("rm -f log; mkfifo ready; herald qsm serve --listen 'tcp://127.0.0.1:*' " + flags +
                     " >ready 2>log &\n" + R"(server=$!; read at <ready; rm ready
trap 'kill -KILL $(jobs -p) 2>/dev/null' EXIT
await() { for try in {1..1200}; do grep -q "$1" log && return; sleep 0.05; done; echo "never: $1"; exit 9; }
endless() { herald run chain.json endless.json --offload ${2:-all} --qsm $at & client=$!; await "run $1 has started"; }
)" + script);
    }

    json read_json(const std::string& name) { return json::parse(read(name)); }

    void expect_same_answer(const std::string& name) {
        const json embedded = json::parse(shell("herald run chain.json --json").out);
        const json remote = read_json(name);
        EXPECT_EQ(remote["digest"], embedded["digest"]);
        EXPECT_EQ(remote["requests"], embedded["requests"]);
        EXPECT_GT(remote["qsm"]["forwarded"], 0);
    }
};

TEST_F(QsmCommand, RunsOnAServerGiveTheEmbeddedAnswerAndASignalEndsItCleanly) {
    const Finished script = with_server("--backend cpu", R"(
herald run chain.json --json --qsm $at --offload all >all.json & one=$!
herald run chain.json --json --qsm $at --threads 2 --partition block >threads.json; wait $one
herald run chain.json --qsm $at --backend cuda; echo "cuda $?"
herald run chain.json --qsm $at
herald qsm serve --listen $at; echo "taken $?"
kill -INT $server; wait $server)");
    EXPECT_EQ(script.status, 0);
    for (const char* name : {"all.json", "threads.json"}) expect_same_answer(name);
    const json embedded = json::parse(shell("herald run chain.json --json --offload all").out);
    for (const char* count : {"forwarded", "round_trips", "batches", "cache_hits", "cache_misses"}) {
        EXPECT_EQ(read_json("all.json")["qsm"][count], embedded["qsm"][count]) << count;
    }
    for (const char* text : {"cuda 1\n", "taken 1\n", "back end  cpu (chosen by the server at tcp://127.0.0.1:"}) {
        EXPECT_THAT(script.out, HasSubstr(text));
    }
    for (const char* text : {"has the cpu back end", "--offload all is what sends them there", "cannot listen at"}) {
        EXPECT_THAT(script.err, HasSubstr(text));
    }
    EXPECT_THAT(read("log"), testing::Not(HasSubstr("failed")));
}

TEST_F(QsmCommand, SeveralRanksWithKeysGiveTheEmbeddedAnswerAndOneProfile) {
    if (!has_mpi()) GTEST_SKIP() << "this build has no MPI";
    shell("for name in server ann bob; do herald qsm keygen $name; done; cat ann.pub bob.pub >allowed");
    const Finished script =
        with_server("--key server.key --allow allowed",
                    launcher(3) +
                        "herald run chain.json --json --partition block --profile profile.json --qsm $at "
                        "--qsm-key bob.key --qsm-server-key server.pub >ranks.json; await 'run 1 has finished'");
    EXPECT_EQ(script.status, 0) << script.err;
    expect_same_answer("ranks.json");
    for (const char* rank : {"rank 0", "rank 1", "rank 2"}) EXPECT_THAT(read("profile.json"), HasSubstr(rank));
}

TEST_F(QsmCommand, ARunEndsWithAMessageWhenItsServerIsStoppedKilledOrFrozen) {
    // One worker that offloads only what is shared never has a request for the server.
    for (const auto& [signal, message] : {std::pair{"all; kill -TERM", "it is shutting down"},
                                          {"all; kill -KILL", "connection"},
                                          {"all; kill -STOP", "no sign of life"},
                                          {"shared; kill -KILL", "connection"},
                                          {"shared; kill -STOP", "no sign of life"}}) {
        const Finished run = with_server("--timeout 2", std::string("endless 1 ") + signal + " $server; wait $client");
        EXPECT_EQ(run.status, 1) << signal;
        EXPECT_EQ(run.out, "");
        EXPECT_THAT(run.err, HasSubstr("error: the QSM server at tcp://127.0.0.1:"));
        EXPECT_THAT(run.err, HasSubstr(message));
    }
}

TEST_F(QsmCommand, TheStatesOfAKilledOrFrozenRunAreFreed) {
    const Finished script = with_server("--timeout 2 --max-runs 1", R"(
endless 1; kill -KILL $client; await 'run 1 has failed, and its states are freed'
endless 2; kill -STOP $client; await 'run 2 has failed, and its states are freed'
kill -CONT $client; wait $client; echo "thawed $?"
herald run chain.json --json --qsm $at --offload all >after.json)");
    EXPECT_EQ(script.out, "thawed 1\n");
    expect_same_answer("after.json");
}

TEST_F(QsmCommand, KeysArePrivateAndBadOnesAreNamed) {
    EXPECT_EQ(shell("umask 0; herald qsm keygen a >/dev/null; stat -c %a a.key a.pub").out, "600\n666\n");
    shell("cp a.key open.key; chmod 644 open.key; (echo '# list'; cat a.pub; echo herald-curve-public short) >list");
    const std::string serve = "timeout 60 herald qsm serve --listen 'tcp://127.0.0.1:*' ";
    expect_bad_input("herald qsm keygen a", "a.key: exists already");
    expect_bad_input(serve + "--key a.key", "--key requires --allow");
    expect_bad_input(serve + "--key a.pub --allow a.pub", "a.pub:1: is a public key");
    expect_bad_input(serve + "--key a.key --allow a.key", "a.key:1: is a secret key");
    expect_bad_input(serve + "--key open.key --allow a.pub", "chmod 600");
    expect_bad_input(serve + "--key a.key --allow list", "list:3: the key is not 40 characters");
    expect_bad_input(serve + "--key a.key --allow /dev/null", "holds no key");
    expect_bad_input("herald qsm serve --listen tcp://no-such-device:7", "needs a CURVE key and an allow-list");
    expect_bad_input("herald run chain.json --qsm nowhere", "tcp://HOST:PORT");
    expect_bad_input("herald run chain.json --qsm ''", "the value is empty");
}

TEST_F(QsmCommand, SaysWhichBackEndItChoseAndFailsOnceWithoutAGpu) {
    const json summary = json::parse(shell("herald run chain.json --json --offload all --backend cpu").out);
    EXPECT_EQ(summary["options"]["backend"], "cpu");
    EXPECT_EQ(summary["qsm"]["backend_reason"], "as asked");

    std::vector<std::string> commands{"herald run chain.json", "herald run chain.json --threads 2", "herald bench qsm",
                                      "herald qsm selftest",
                                      "timeout 60 herald qsm serve --listen 'tcp://127.0.0.1:*'"};
    if (has_mpi()) commands.push_back(launcher(2) + "herald run chain.json");
    for (const std::string& command : commands) {
        const Finished run = shell("CUDA_VISIBLE_DEVICES= " + command + " --backend cuda");
        EXPECT_EQ(run.status, 1) << command;
        EXPECT_EQ(run.out, "") << command;
        EXPECT_THAT(run.err, HasSubstr("the cuda back end cannot be used")) << command;
        EXPECT_EQ(run.err.find("cuda back end"), run.err.rfind("cuda back end")) << command;
    }
}

TEST_F(QsmCommand, TheSelftestPasses) {
    const Finished run = shell("herald qsm selftest --json");
    EXPECT_EQ(run.status, 0) << run.err;
    const json report = json::parse(run.out);
    EXPECT_EQ(report["passed"], true);
    EXPECT_EQ(report["checks"].size(), 15);
    for (const json& check : report["checks"]) EXPECT_LT(check["largest_difference"], 1e-9) << check;
}

TEST_F(QsmCommand, TheBenchmarkReallySwitchesEachFeatureOff) {
    const std::string bench = "herald bench qsm --backend cpu --time-ms 1 --batch 16 --clients 2";
    const json figures = json::parse(shell(bench + " --qubits 6 --json").out);
    std::set<std::string> features;
    for (const json& effect : figures["effects"]) {
        const json& on = figures["rows"][effect["on"].get<std::size_t>()];
        const json& off = figures["rows"][effect["off"].get<std::size_t>()];
        const std::string feature = effect["feature"];
        features.insert(feature);
        EXPECT_EQ(on["cache_hit_rate"], 1);
        EXPECT_EQ(on["mean_batch"], on["batch"]);
        EXPECT_EQ(off["mean_batch"], feature == "batching" ? json(1) : on["batch"]);
        EXPECT_EQ(off["cache_hit_rate"], feature == "memoization" ? 1 - 1 / off["batch"].get<double>() : 1);
        if (feature != "local offloading") continue;
        EXPECT_EQ(on["bytes_per_operation"], 0);
        EXPECT_GT(off["bytes_per_operation"], 50);
    }
    EXPECT_THAT(features, testing::ElementsAre("batching", "local offloading", "memoization"));
    EXPECT_THAT(shell(bench + " --formalism bell_diagonal").out, HasSubstr("bell_diagonal  zeromq"));
    expect_bad_input(bench + " --qubits 5", "not an even number");
    expect_bad_input(bench + " --qubits 28", "the limit is 4 GB");
}

TEST_F(QsmCommand, ARecordedRunIsReplayedAndABadRecordingIsRefused) {
    const std::string run = "herald run chain.json --set stop_time=1.01s ";
    const json summary = json::parse(shell(run + "--json --offload all --record run.rec").out);
    const json figures = json::parse(shell("herald bench qsm --backend cpu --replay run.rec --time-ms 1 --json").out);
    ASSERT_EQ(figures["rows"].size(), 3U);
    for (const json& row : figures["rows"]) {
        const auto passes = row["windows"].get<int>() / summary["qsm"]["round_trips"].get<int>();
        EXPECT_GT(passes, 0);
        EXPECT_EQ(row["operations"], passes * summary["qsm"]["forwarded"].get<int>());
    }
    shell("head -c 100 run.rec >cut.rec; (printf 'HQSR\\2'; tail -c +6 run.rec) >new.rec; " + run +
          "--record none.rec");
    expect_bad_input("herald bench qsm --replay cut.rec", "cut.rec: window 0, at byte 9: ");
    expect_bad_input("herald bench qsm --replay new.rec", "new.rec: has format 2");
    expect_bad_input("herald bench qsm --replay none.rec", "--offload all");
    expect_bad_input("herald bench qsm --replay chain.json", "is not a recording");
    expect_bad_input("herald run chain.json --record run.rec", "exists already");
    expect_bad_input("herald run chain.json --record x --profile ./x", "that is the file of --profile");
    expect_bad_input("herald run chain.json --force --profile chain.json", "one of the scenario's files");
}

TEST_F(QsmCommand, AProfileHasEveryWindowOfEveryThreadWithoutOverlap) {
    const std::string run = "herald run chain.json --set stop_time=1.01s --threads 2 --partition block --json";
    const json summary = json::parse(shell(run + " --profile profile.json").out);
    EXPECT_EQ(summary["digest"], json::parse(shell(run).out)["digest"]);
    const json profile = read_json("profile.json");
    std::map<int, double> reached;
    std::map<std::string, int> spans;
    for (const json& event : profile["traceEvents"]) {
        if (event["ph"] != "X") continue;
        ++spans[event["name"]];
        double& end = reached[event["tid"]];
        EXPECT_GE(event["ts"].get<double>() + 1e-4, end);
        end = event["ts"].get<double>() + event["dur"].get<double>();
    }
    EXPECT_EQ(reached.size(), 2U);
    EXPECT_EQ(spans["events"], 2 * summary["windows"].get<int>());
    EXPECT_EQ(spans["global QSM"], 2 * summary["qsm"]["round_trips"].get<int>());
}

TEST(LongProfile, KeepsEvenlySpacedStretchesInBoundedMemory) {
    const std::unique_ptr<Transport> transport = single_rank();
    Profile profile(*transport, 1);
    constexpr std::uint64_t windows = 100'000;
    for (std::uint64_t window = 0; window < windows; ++window) {
        for (const Phase phase : {Phase::events, Phase::wait}) profile.enter(0, phase);
    }
    profile.enter(0, Phase::done);
    const ThreadProfile thread = profile.gather().at(0);
    EXPECT_EQ(thread.stride, 16U);
    std::vector<std::uint64_t> expected;
    for (std::uint64_t window = 1; window <= windows; ++window) {
        if (window % 256 < 16) expected.insert(expected.end(), 2, window);
    }
    std::vector<std::uint64_t> kept;
    kept.reserve(thread.spans.size());
    for (const PhaseSpan& span : thread.spans) kept.push_back(span.window);
    EXPECT_EQ(kept, expected);
}

}  // namespace
}  // namespace herald::test
