#include "herald/tools/studies/sweep/grid.h"

#include "herald/models/purification/study/grid.h"
#include "herald/tests/tools/studies/sweep/support.h"

namespace herald::sweep {
namespace {

TEST(SweepGrid, ReadsListsAndRanges) {
    EXPECT_EQ(read_values("0.1, 0.5:0.9:3,1"), (Texts{"0.1", "0.5", "0.7", "0.9", "1"}));
    EXPECT_EQ(read_values("2:4"), (Texts{"2", "3", "4"}));
    EXPECT_EQ(read_values("1:-1:3"), (Texts{"1", "0", "-1"}));
    EXPECT_EQ(read_values("1ms:1 s:4:log"), (Texts{"1ms", "10ms", "100ms", "1000ms"}));
    EXPECT_EQ(read_values("1min:90s:2"), (Texts{"1min", "1.5min"}));
    EXPECT_EQ(read_values("0.1dB/km:0.0003dB/m:3"), (Texts{"0.1dB/km", "0.2dB/km", "0.3dB/km"}));
    EXPECT_EQ(read_values(R"(slq,c:d,[1,2],{"a":1,"b":2},"x,\"]")"),
              (Texts{"slq", "c:d", "[1,2]", R"({"a":1,"b":2})", R"("x,\"]")"}));
}

TEST(SweepGrid, SpacesRangesAsAStudyDoes) {
    for (const char* range : {"0:1:11", "0.9:0.55:8", "1e-4:0.1:13:log"}) {
        study::Grid oracle;
        oracle.read_axis(study::gate_error, range);
        const Texts values = read_values(range);
        ASSERT_EQ(values.size(), oracle.size());
        for (std::size_t k = 0; k < values.size(); ++k) EXPECT_EQ(std::stod(values[k]), oracle[k][study::gate_error]);
    }
}

TEST(SweepGrid, ReadsSeeds) {
    using Seeds = std::vector<std::uint64_t>;
    EXPECT_EQ(read_seeds("3"), (Seeds{0, 1, 2}));
    EXPECT_EQ(read_seeds("9, 4:6"), (Seeds{4, 5, 6, 9}));
    EXPECT_EQ(read_seeds("18446744073709551615:18446744073709551615"), (Seeds{UINT64_MAX}));
}

TEST(SweepGrid, MovesPathsTogetherAndTheLastAxisFastest) {
    const Grid grid(Texts{R"(a,b["x,y"]=1,2;c=u,v)", "d=5:7"}, "2");
    EXPECT_EQ(grid.runs(), 12);
    EXPECT_EQ(grid.assignments(1), (Texts{"a=1", R"(b["x,y"]=1)", "c=u", "d=6"}));
    EXPECT_EQ(grid.assignments(3), (Texts{"a=2", R"(b["x,y"]=2)", "c=v", "d=5"}));
}

TEST(SweepGrid, GivesValuesWithUnitsAsNumbersToo) {
    const Results results = swept(link_sweep({R"(qconnections.0.distance=2km,"500 m")"}, "1"));
    const Record second = records(results.points).at(1);
    EXPECT_EQ(second.at("qconnections.0.distance"), Cell("500 m"));
    EXPECT_EQ(second.at("qconnections.0.distance (km)"), Cell(0.5));
}

TEST(SweepGrid, RefusesWhatItCannotRead) {
    const std::vector<std::pair<Texts, std::string>> cases{{{"a"}, "--vary a: expected PATH=VALUES"},
                                                           {{"=1"}, "expected PATH=VALUES"},
                                                           {{"a=1,,2"}, "a value is missing"},
                                                           {{"a=[1,2"}, "do not match"},
                                                           {{"a=0.1:0.9"}, "is not FROM:TO:COUNT"},
                                                           {{"a=5:1"}, "is not FROM:TO:COUNT"},
                                                           {{"a=1km:2s:3"}, "units of one kind"},
                                                           {{"a=1:2km:3"}, "units of one kind"},
                                                           {{"a=1:Infinity:3"}, "must be finite"},
                                                           {{"a=0:1:3:log"}, "must be above 0"},
                                                           {{"a=0:18446744073709551615"}, "more than 100,000 values"},
                                                           {{"a=1:1000", "b=1:100"}, "make 300,000 runs"},
                                                           {{"a=1,2;b=1"}, "cannot move in step"},
                                                           {{"a=1,2", "b,a=3,4"}, "a is already given"}};
    for (const auto& [vary, message] : cases) expect_refusal(link_sweep(vary), message);
    expect_refusal(link_sweep({"a=1,2"}, "3", {"a=3"}), "a is already given");
    expect_refusal(link_sweep({}, "0"), "--seeds 0: a number alone is a count");
    expect_refusal(link_sweep({}, "1:3,2"), "seed 2 is there twice");
    for (const char* seeds : {"", "-1", "1.5", "3:1", "1:9:2", "1,"}) {
        expect_refusal(link_sweep({}, seeds), "expected a count");
    }
}

TEST(SweepGrid, ChecksEveryPointBeforeItRunsAny) {
    SweepSetup setup = link_sweep({"defaults.MemoryArray.efficiency=0.5,0.6,1.5,2"});
    setup.threads = 3;
    expect_refusal(setup, "--vary defaults.MemoryArray.efficiency=1.5: expected a number");
    expect_refusal(setup, "at point 2 (");
    expect_refusal(link_sweep({"defaults.MemoryArray.efficiency=0.5,0.50"}), "are the same scenario");
    expect_refusal(link_sweep({}, "3", {"requests=[]"}), "nothing to simulate");
}

TEST(SweepGrid, RefusesAPathWithoutEffect) {
    expect_refusal(link_sweep({"defaults.MemoryArray.eficiency=0.1,0.2"}), R"(did you mean "efficiency"?)");
    const std::string idle = ": is unknown, or has no effect at any point";
    expect_refusal(link_sweep({"requests.0.memo_size,stop_tim=1,2"}), "--vary stop_tim" + idle);
    // The message about this one is about its parent, and is placed elsewhere.
    expect_refusal(link_sweep({"templates.spare.MemoryArray.efficiency=0.1,0.2"}, "3",
                              {R"(templates.spare={"MemoryArray": {"fidelity": 1}})"}),
                   idle);
    EXPECT_TRUE(swept(link_sweep({"stop_time=null,20ms"})).complete);
}

TEST(SweepGrid, WarnsOfAnAxisThatChangedNothing) {
    const Results results = swept(link_sweep({"stop_time=1s,2s", "requests.0.memo_size=1,2"}));
    EXPECT_EQ(results.warnings, Texts{"--vary stop_time: every value gave the same results"});
}

}  // namespace
}  // namespace herald::sweep
