#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include "herald/tests/harness/runs.h"
#include "herald/tests/harness/shell.h"

namespace herald::test {
namespace {

using nlohmann::json;
using testing::HasSubstr;
using testing::Not;
using testing::StartsWith;

class Command : public InFolder {
  protected:
    void SetUp() override {
        InFolder::SetUp();
        write("chain.json", ideal_chain(3));
    }
};

TEST_F(Command, RunsTheExamplesWithoutRemarks) {
    for (const char* files :
         {R"("$examples/chain.json")", R"("$examples"/{metro,random_traffic}.json --set stop_time=3s)"}) {
        const Finished run = shell(std::string("herald run ") + files);
        EXPECT_EQ(run.status, 0);
        EXPECT_EQ(run.err, "");
        EXPECT_THAT(run.out, StartsWith("initiator  responder  delivered"));
        EXPECT_THAT(run.out, Not(HasSubstr(" 0 pairs delivered")));
    }
}

TEST_F(Command, TheSummaryHasItsPromisedFields) {
    const json summary = json::parse(shell("herald run --seed 7 --set formalism=density_matrix chain.json --json").out);
    for (const char* path :
         {"/version", "/scenario_hash", "/options/threads", "/digest", "/events", "/windows", "/requests/0/initiator",
          "/requests/0/responder", "/qsm/operations", "/qsm/forwarded", "/qsm/round_trips", "/timing/setup_s"}) {
        EXPECT_TRUE(summary.contains(json::json_pointer(path))) << path;
    }
    EXPECT_EQ(summary["format"], 1);
    EXPECT_EQ(summary["seed"], 7);
    EXPECT_EQ(summary["formalism"], "density_matrix");
    EXPECT_EQ(summary["lookahead_ps"], 50'000'000);
    EXPECT_EQ(summary["qsm"]["backend"], "cpu");
    EXPECT_TRUE(summary["timing"]["run_s"].is_number());
    for (const char* part : {"compute_s", "communicate_s", "wait_s", "qsm_s"}) {
        EXPECT_TRUE(summary["timing"]["ranks"].at(0).at(part).is_number());
    }
    const json& request = summary["requests"][0];
    EXPECT_EQ(request["approved"], true);
    EXPECT_TRUE(request.at("reason").is_null());
    EXPECT_NEAR(request["throughput"], request["delivered"].get<double>() / 0.1, 1e-6);
    EXPECT_EQ(request["fidelity"], 1);
    EXPECT_EQ(request["true_fidelity"], 1);
}

TEST_F(Command, WritesAFolderAndNeverReplacesOneUnasked) {
    const Finished first = shell("herald run chain.json --json --out a/b --deliveries --trace trace.tsv");
    const json summary = json::parse(first.out);
    EXPECT_EQ(read("a/b/summary.json"), first.out);
    EXPECT_THAT(read("a/b/requests.csv"), HasSubstr("\n0,r0,r2,0,1000000000000,1100000000000,10,0.01,true,,"));
    EXPECT_EQ(std::ranges::count(read("a/b/deliveries.csv"), '\n') - 1, summary["requests"][0]["delivered"]);
    EXPECT_EQ(std::ranges::count(read("trace.tsv"), '\n') - 1, summary["events"]);
    EXPECT_THAT(read("trace.tsv"), HasSubstr("\n0.000100000000\tr0\tr1\treserve request=0 position=1 memories=10\n"));

    expect_bad_input("herald run chain.json --seed 1 --out a/b", "a/b/summary.json: exists already");
    expect_bad_input("herald run chain.json --trace trace.tsv", "--force");
    expect_bad_input("herald run chain.json --trace chain.json --force", "one of the scenario's files");
    EXPECT_EQ(read("a/b/summary.json"), first.out);

    EXPECT_EQ(shell("herald run chain.json --seed 1 --out a/b --force >/dev/null && ls a/b").out,
              "links.csv\nnodes.csv\nranks.csv\nrequests.csv\nsummary.json\ntimeline.csv\n");
    EXPECT_EQ(json::parse(read("a/b/summary.json"))["seed"], 1);
}

TEST_F(Command, AFullDiskIsAFailure) {
    for (const char* command : {"herald run chain.json >/dev/full", "herald run chain.json --trace /dev/full"}) {
        const Finished run = shell(command);
        EXPECT_EQ(run.status, 1);
        EXPECT_THAT(run.err, HasSubstr("No space left on device"));
    }
}

TEST_F(Command, NamesStayText) {
    const Finished run = shell(R"(sed 's/"r0"/"=a,\\"b\\u001b[2J\\t"/g' chain.json >odd.json
                                  herald run odd.json --out out --trace trace.tsv)");
    ASSERT_EQ(run.status, 0) << run.err;
    EXPECT_THAT(run.out + read("trace.tsv"), Not(HasSubstr("\x1b")));
    EXPECT_THAT(read("out/requests.csv"), HasSubstr("\n0,\"'=a,\"\"b\x1b[2J\t\",r2,"));
    EXPECT_EQ(json::parse(read("out/summary.json"))["requests"][0]["initiator"], "=a,\"b\x1b[2J\t");
}

TEST_F(Command, TheHintForAMissingWorkloadRuns) {
    const Finished run = shell(R"(herald run "$examples/metro.json")");
    ASSERT_EQ(run.status, 2);
    const std::size_t first = run.err.find('{');
    write("workload.json", run.err.substr(first, run.err.rfind('}') + 1 - first));
    const std::string advice = run.err.substr(run.err.find("herald run"));
    EXPECT_GT(json::parse(shell(advice.substr(0, advice.size() - 1) + " --json").out)["requests"][0]["delivered"], 0);
}

TEST_F(Command, CheckCountsAndWarns) {
    const json report = json::parse(shell("herald check chain.json --set nodes.0.memo_sise=3 --json").out);
    EXPECT_EQ(report["routers"], 3);
    EXPECT_EQ(report["stations"], 2);
    EXPECT_EQ(report["requests"], 1);
    EXPECT_THAT(report["warnings"].dump(), HasSubstr(R"(did you mean \"memo_size\")"));

    const Finished bare = shell(R"(herald check "$examples/metro.json")");
    EXPECT_EQ(bare.status, 0);
    EXPECT_THAT(bare.err, HasSubstr("workload.json"));
}

TEST_F(Command, BadInputGetsItsPlaceAndCause) {
    write("broken.json", "{\n  \"nodes\": [}\n");
    expect_bad_input("herald run broken.json", "broken.json:2:");
    expect_bad_input("herald run absent.json", "absent.json");
    expect_bad_input("herald check chain.json --set requests.0.responder=r9", "r9");
    expect_bad_input("herald run chain.json --threads 0", "--threads: \"0\" is not a whole number from 1 to 1024");
    expect_bad_input("herald run chain.json --seed=-1", "--seed");
    expect_bad_input("herald run chain.json --offload some", "not one of shared, all");
    expect_bad_input("herald run chain.json --deliveries", "--out");
    expect_bad_input("herald run chain.json --out chain.json/x", "the folder cannot be made");
    expect_bad_input("herald run chain.json --partition file", "router \"r0\" has no \"group\"");
    expect_bad_input("herald run chain.json --out o --trace o/summary.json", "named for two outputs");
    expect_bad_input(R"(herald check "$examples"/{metro,random_traffic}.json --set applications.0.retry_delay=0)",
                     "the retry_delay is so short");
    expect_bad_input("herald", "name a command");
}

class Ranks : public Command {
  protected:
    void SetUp() override {
        Command::SetUp();
        if (!has_mpi()) GTEST_SKIP() << "built without MPI";
    }

    /// All that a run leaves which must not depend on how it was run.
    json answer(const std::string& launch, const std::string& arguments) {
        const Finished run =
            shell(launch + "herald run --json --force --out out --deliveries --trace trace " + arguments);
        EXPECT_EQ(run.status, 0) << run.err;
        summary = json::parse(run.out);
        return {summary["digest"],
                summary["events"],
                summary["requests"],
                summary["qsm"]["operations"],
                std::hash<std::string>{}(read("out/deliveries.csv")),
                std::hash<std::string>{}(read("trace"))};
    }

    json summary;
};

/// Unequal delays and arms, swaps, purification, decoherence, and expiry in the middle of it all.
class RanksInEachFormalism : public Ranks, public testing::WithParamInterface<std::string> {};

TEST_P(RanksInEachFormalism, GiveOneAnswer) {
    write("rough.json", project_file("tests/data/rough.json"));
    const std::string scenario = "rough.json --set formalism=" + GetParam();
    const json expected = answer("", scenario);
    for (const json& request : summary["requests"]) EXPECT_GT(request["delivered"], 0);
    for (const char* seen : {"swap-refusal", "swap-failure", "purify-refusal", "purify-success", "expiry-timer"}) {
        EXPECT_NE(read("trace").find(seen), std::string::npos) << seen;
    }

    EXPECT_EQ(answer("", scenario + " --threads 2"), expected);
    for (const auto& [ranks, options] :
         std::vector<std::pair<unsigned, std::string>>{{2, ""},
                                                       {2, " --threads 2 --partition random --offload all"},
                                                       {3, " --partition file --lookahead quantum"},
                                                       {3, " --partition block --lookahead half-classical"},
                                                       {8, " --partition random"}}) {
        EXPECT_EQ(answer(launcher(ranks), scenario + options), expected) << ranks << " ranks" << options;
        EXPECT_EQ(summary["timing"]["ranks"].size(), ranks);
        EXPECT_GT(summary["qsm"]["round_trips"], 0);
    }
}

INSTANTIATE_TEST_SUITE_P(All, RanksInEachFormalism, testing::Values("ket_vector", "density_matrix", "bell_diagonal"),
                         [](const auto& each) { return each.param; });

TEST_F(Ranks, GiveOneAnswerOnRandomNetworks) {
    for (std::uint64_t seed = 100; seed < 106; ++seed) {
        write("random.json", random_network(seed));
        EXPECT_EQ(answer(launcher(3), "random.json --partition random"), answer("", "random.json")) << seed;
    }
}

TEST_F(Ranks, ReportBadInputOnce) {
    for (const char* arguments : {"absent.json", "chain.json --set nodes.0.memo_size=-1", "chain.json --wrong",
                                  "chain.json --out chain.json/x"}) {
        const Finished run = shell(launcher(3) + "herald run " + arguments);
        EXPECT_EQ(run.status, 2) << arguments;
        EXPECT_NE(run.err.find("error: "), std::string::npos) << arguments;
        EXPECT_EQ(run.err.find("error: "), run.err.rfind("error: ")) << run.err;
    }
}

TEST_F(Ranks, AllEndWhenOneFails) {
    const Finished run = shell(launcher(3) + "herald run chain.json --trace /dev/full");
    EXPECT_EQ(run.status, 1);
    EXPECT_THAT(run.out, HasSubstr("digest"));
    EXPECT_THAT(run.err, HasSubstr("No space left on device"));
}

}  // namespace
}  // namespace herald::test
