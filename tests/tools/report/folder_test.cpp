#include "herald/tests/tools/report/support.h"

namespace herald::page {
namespace {

TEST_F(Folders, ListTheFibresAndTheStations) {
    succeed("herald run " + short_switch +
            " --out star; herald run $examples/qkd_link.json --set stop_time=1ms --out link");
    EXPECT_EQ(read("link/links.csv"), "source,destination,source_id,destination_id\nalice,bob,0,1\n");
    EXPECT_TRUE(contains(read("star/links.csv"), "\nalice,hub,0,6\nbob,hub,1,6\n"));
    EXPECT_EQ(succeed("cut -d, -f1,4,5 star/nodes.csv | tail -2"), "frank,5,false\nhub,6,true\n");
}

TEST_F(Folders, KeepNothingOfAnotherFamilyButAllThatIsTheUsers) {
    succeed("mkdir out; echo mine >out/notes.csv; herald run " + short_chain + " --deliveries --out out");
    const auto after = [&](const std::string& run) {
        return succeed("herald run " + run +
                       " --force --out out >/dev/null; ls out | grep -v 'nodes\\|links\\|ranks' | xargs");
    };
    EXPECT_EQ(after(short_qkd), "key_requests.csv notes.csv sessions.csv summary.json timeline.csv\n");
    EXPECT_EQ(after(short_switch), "flows.csv notes.csv summary.json switch.csv timeline.csv\n");
    write("out/sessions.csv", "my,own\n");
    EXPECT_EQ(after(short_chain), "notes.csv requests.csv sessions.csv summary.json timeline.csv\n");

    succeed("mkdir rest; cp out/requests.csv rest");
    expect_bad_input("herald run " + short_qkd + " --out rest", "rest/requests.csv: is left of an earlier run");
}

TEST_F(Folders, DoNotLookWholeAfterAReplacementThatBrokeOff) {
    // The run waits at the trace's pipe, with its drafts open. Then nodes.csv becomes what no file can replace.
    succeed("herald run " + short_chain + " --out out; mkfifo pipe");
    const test::Finished run = shell("herald run " + short_chain + R"( --seed 1 --out out --force --trace pipe &
        for try in {1..2000}; do compgen -G 'out/timeline.csv.*' && break; sleep 0.01; done
        rm out/nodes.csv; mkdir out/nodes.csv; timeout 60 cat pipe >/dev/null; wait $!)");
    EXPECT_EQ(run.status, 1) << run.err;
    EXPECT_FALSE(exists("out/summary.json"));
    expect_bad_input("herald report out", "out: has no summary.json, so its run is still going, or was killed");
}

}  // namespace
}  // namespace herald::page
