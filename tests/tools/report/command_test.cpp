#include "herald/tests/tools/report/support.h"

namespace herald::page {
namespace {

TEST_F(Pages, AreNotReplacedUnaskedAndDoNotOutliveTheirRun) {
    EXPECT_EQ(succeed("herald run " + short_chain + " --out run >/dev/null; herald report run"), "run/report.html\n");
    const std::string page = read("run/report.html");
    EXPECT_TRUE(contains(page, "Permission is hereby granted"));
    EXPECT_FALSE(contains(page, " src="));
    expect_bad_input("herald report run", "run/report.html: exists already");
    expect_bad_input("herald report run --out run/nodes.csv --force", "would take the place of a result");
    EXPECT_TRUE(contains(succeed("herald report run --force --json"), R"("page": "run/report.html")"));
    EXPECT_TRUE(read("run/report.html") == page);

    succeed("herald run " + short_chain + " --seed 1 --out run --force");
    EXPECT_FALSE(exists("run/report.html"));
}

TEST_F(Pages, OfDamagedFoldersAreRefusedWithFilePlaceAndCause) {
    succeed("herald run " + short_chain + " --out whole");
    const std::vector<std::pair<std::string, std::string>> damages{
        {"truncate -s 200 summary.json", "bad/summary.json:"},
        {"sed -i 's/\"format\": 1/\"format\": 2/' summary.json",
         "summary.json:2:3: format: this version of Herald reads"},
        {"sed -i 's/\"run_s\": [^,]*/\"run_s\": \"long\"/' summary.json", "timing.run_s: expected a number"},
        {"sed -i '/\"served_time\"/d' summary.json", "requests[0]: there is no \"served_time\""},
        {"echo '{}' >summary.json", "bad/summary.json: is not the summary of a run or a sweep"},
        {"rm links.csv", "bad/links.csv: cannot be read"},
        {": >nodes.csv", "bad/nodes.csv: is empty"},
        {"sed -i 1s/events/load/ nodes.csv", "bad/nodes.csv:1: the header has no column \"events\""},
        {"sed -i 3s/,0,/,x,/ nodes.csv", "bad/nodes.csv:3: worker: expected a number, found \"x\""},
        {"sed -i 3s/,0,/,1,/ nodes.csv", "bad/nodes.csv:3: worker: there is no worker 1 in this run"},
        {"sed -i 3s/,1,false/,0,false/ nodes.csv", "bad/nodes.csv:3: id: 0 is repeated"},
        {"sed -i '2s/^/\\xe9/' nodes.csv", "is not Unicode; save the file as UTF-8"},
        {"sed -i 2d nodes.csv", "bad/nodes.csv: the column \"events\" adds up to"},
        {"echo a,b,0,9 >>links.csv", "bad/links.csv:10: destination_id: there is no node 9 in this run"},
        {"echo a,b >>links.csv", "bad/links.csv:10: the row has 2 fields, and the header 4"},
        {"sed -i 3d timeline.csv", "bad/timeline.csv:3: start_time is not the last row's end_time"},
        {"sed -i 3q timeline.csv", "bad/timeline.csv: the column \"delivered\" adds up to 0, but summary.json has"},
    };
    for (const auto& [damage, message] : damages) {
        expect_bad_input("rm -rf bad; cp -r whole bad; (cd bad; " + damage + "); herald report bad", message);
        EXPECT_FALSE(exists("bad/report.html"));
    }
    expect_bad_input("herald report $examples/chain.json", "chain.json: is no result that has a page");
    expect_bad_input("herald report nowhere", "nowhere: cannot be read");
    expect_bad_input("mkdir none; herald report none", "none: has no summary.json, and no .json or .csv file");
    expect_bad_input("truncate -s 129M huge.csv; herald report huge.csv", "huge.csv: is larger than 128 MiB");
}

TEST_F(Pages, AreTheSameFromATableThatASpreadsheetSaved) {
    succeed(R"(herald purify dejmps --fidelity 0.75,0.875 --t1 1s,2s --gate-time 1ms --out clean.csv; cp clean.csv s.csv
               herald report s.csv --out clean.html
               { printf '\xef\xbb\xbf'; sed '1s/.*/\U&/; s/,/;/g; s/$/;remark;\r/' clean.csv; echo ';;'; } >s.csv
               herald report s.csv)");
    EXPECT_TRUE(contains(read("s.html"), "[0.875,2,"));
    EXPECT_TRUE(read("s.html") == read("clean.html"));
    expect_bad_input("sed 2s/^0.75// clean.csv >gap.csv; herald report gap.csv",
                     "gap.csv:2: input_fidelity: expected a number");
}

}  // namespace
}  // namespace herald::page
