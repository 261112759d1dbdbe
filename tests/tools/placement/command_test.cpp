#include <nlohmann/json.hpp>

#include "herald/tests/harness/shell.h"
#include "herald/tests/tools/placement/support.h"

namespace herald::placement {
namespace {

class PlacementCommand : public test::InFolder {
  protected:
    void SetUp() override {
        InFolder::SetUp();
        write("chain.json", test::ideal_chain(6));
    }

    nlohmann::json json_of(const std::string& command) {
        const test::Finished finished = shell(command + " --json");
        EXPECT_EQ(finished.status, 0) << finished.err;
        said = finished.err;
        return nlohmann::json::parse(finished.out);
    }

    std::string said;
};

TEST_F(PlacementCommand, SavesAnAssignmentThatARunTakes) {
    const nlohmann::json report =
        json_of("herald partition chain.json --parts 2 --method random --seed 5 --out a.json");
    EXPECT_EQ(nlohmann::json::parse(read("a.json")), report);
    const nlohmann::json alone = json_of("herald run chain.json");

    std::vector<std::string> runs{"herald run chain.json --threads 2"};
    if (has_mpi()) runs.push_back(launcher(2) + " herald run chain.json");
    for (const std::string& run : runs) {
        nlohmann::json summary = json_of(run + " --assignment a.json --out out --force");
        EXPECT_EQ(said.find("a.json"), std::string::npos) << said;
        EXPECT_EQ(summary["digest"], alone["digest"]);
        EXPECT_EQ(summary["options"]["assignment"], "a.json");
        for (const auto& entry : report["assignment"].items()) {
            EXPECT_NE(read("out/nodes.csv").find("\n" + entry.key() + "," + entry.value().dump()), std::string::npos);
        }
    }
    if (has_mpi()) expect_bad_input(launcher(3) + " herald run chain.json --assignment a.json", "--parts 3");
}

TEST_F(PlacementCommand, ReportsBalanceCutAndLookahead) {
    const nlohmann::json report = json_of("herald partition chain.json --parts 2");
    EXPECT_EQ(report["assignment"].size(), 11U);
    EXPECT_EQ(report["memory_cv"], 0);
    EXPECT_EQ(report["max_over_mean"], 1);
    EXPECT_EQ(report["cut_channels"], 1);
    EXPECT_EQ(report["cut_flows"], 1);
    EXPECT_EQ(report["cut_link_share"], 0.2);
    EXPECT_EQ(report["lookahead_ps"], 50'000'000);
    EXPECT_EQ(said.find("no partition gains"), std::string::npos);

    const test::Finished many = shell("herald partition chain.json --parts 30 --seed 1");
    EXPECT_NE(many.out.find("5 of 5 links (100.0%)"), std::string::npos) << many.out;
    EXPECT_NE(many.err.find("no partition gains more than"), std::string::npos);
    EXPECT_NE(many.err.find("--seed has no effect"), std::string::npos);
}

TEST_F(PlacementCommand, TakesWeightsFromAResultFolder) {
    json_of("herald run chain.json --set requests.0.responder=r1 --set stop_time=1.02s --out short");
    const nlohmann::json parts = json_of("herald partition chain.json --parts 2 --weights short")["assignment"];
    EXPECT_NE(parts["r0"], parts["r1"]);
    EXPECT_NE(said.find("did the run stop too soon?"), std::string::npos);
    expect_bad_input("herald partition $examples/chain.json --parts 2 --weights short",
                     "nodes.csv:2: the scenario has no");
    expect_bad_input("herald partition chain.json --parts 2 --weights .", "nodes.csv: cannot be read");
}

TEST_F(PlacementCommand, RefusesFlagsThatClashAndKeepsFiles) {
    write("a.json", "earlier");
    expect_bad_input("herald partition chain.json", "--parts");
    expect_bad_input("herald partition chain.json --parts 0", "from 1 to 65536");
    expect_bad_input("herald partition chain.json --parts 2 --out a.json", "--force");
    expect_bad_input("herald partition chain.json --parts 2 --out chain.json --force", "one of this command's inputs");
    expect_bad_input("herald partition chain.json --parts 2 --cost-model a.json", "needs --method cost");
    expect_bad_input("herald run chain.json --cost-model a.json", "needs --partition cost");
    expect_bad_input("herald run chain.json --assignment a.json --partition block", "excludes");
    expect_bad_input("herald bench cost --out a.json", "--force");
    EXPECT_EQ(read("a.json"), "earlier");
    EXPECT_EQ(read("chain.json"), test::ideal_chain(6));
}

TEST_F(PlacementCommand, CalibratesAModelThatRunAndPartitionTake) {
    const nlohmann::json bench =
        json_of("herald bench cost --networks 6 --repeats 1 --milliseconds 1 --out costs.json");
    ASSERT_EQ(bench["fits"].size(), 2U);
    EXPECT_EQ(bench["fits"][0]["fitted_runs"], 4);
    EXPECT_EQ(bench["fits"][0]["held_out_runs"], 6);
    EXPECT_EQ(bench["gains"].size(), 4U);
    nlohmann::json summary = json_of("herald run chain.json --threads 2 --partition cost --cost-model costs.json");
    EXPECT_EQ(said.find("costs.json"), std::string::npos) << said;
    EXPECT_EQ(summary["options"]["cost_model"], "costs.json");

    // On a machine where mail is all that costs, the cut moves to the link that has none.
    nlohmann::json costs = bench;
    costs["exchange"][1]["crossing_s"] = 1;
    write("costs.json", costs.dump());
    const std::string partition = "herald partition chain.json --set requests.0.responder=r4 --parts 2 --method cost";
    EXPECT_EQ(json_of(partition)["cut_flows"], 1);
    EXPECT_EQ(json_of(partition + " --cost-model costs.json")["cut_flows"], 0);
}

}  // namespace
}  // namespace herald::placement
