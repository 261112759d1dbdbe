#include <cmath>

#include "herald/tests/harness/runs.h"
#include "herald/tests/harness/shell.h"

namespace herald::egs {
namespace {

class SwitchCommand : public test::InFolder {
  protected:
    /// The text of the first value with this name.
    static std::string field(const test::Finished& run, const std::string& name) {
        const std::size_t key = run.out.find('"' + name + "\": ");
        if (key == std::string::npos) return "missing";
        const std::size_t start = key + name.size() + 4;
        return run.out.substr(start, run.out.find_first_of(",\n", start) - start);
    }
    static double number(const test::Finished& run, const std::string& name) { return std::stod(field(run, name)); }
};

TEST_F(SwitchCommand, ReportsBesideTheMeanField) {
    const std::string command =
        "herald switch --flows 200 --servers 10 --choices 3 --load 0.9 --backoff 1 --arrivals 1e6 --policy slq";
    const test::Finished run = shell(command + " --json");
    EXPECT_EQ(run.err, "");
    EXPECT_NEAR(number(run, "mean_field_response_time"), 19.2984, 5e-5);
    EXPECT_LT(number(run, "response_time_low"), 19.71);
    EXPECT_GT(number(run, "response_time_high"), 19.71);
    EXPECT_NEAR(number(run, "mean_field_error_percent"), 100 * std::abs(1 - 19.2984 / number(run, "response_time")),
                1e-3);
    EXPECT_NE(shell(command).out.find("19.2984"), std::string::npos);
}

TEST_F(SwitchCommand, TheServiceRateSetsTheUnitOfTimeAndTheSeedTheRun) {
    const std::string command = "herald switch --arrivals 1e4 --json";
    const double plain = number(shell(command), "response_time");
    EXPECT_NEAR(number(shell(command + " --service-rate 1024 --backoff 1024"), "response_time") * 1024, plain, 1e-9);
    EXPECT_NE(number(shell(command + " --seed 1"), "response_time"), plain);
}

TEST_F(SwitchCommand, SaysWhatItCannotGive) {
    const test::Finished run = shell("herald switch --qubits 3 --load 0.5 --arrivals 500 --trajectory 9 --json");
    EXPECT_EQ(run.status, 0);
    EXPECT_NE(run.err.find("warning: "), std::string::npos);
    for (const char* name : {"response_time_low", "response_time_p999", "mean_field_response_time", "mean_field_share",
                             "mean_field_utilization"}) {
        EXPECT_EQ(field(run, name), "null") << name;
    }
    EXPECT_EQ(field(run, "nodes"), "21");
    EXPECT_NE(field(run, "mean_field_note").find("qubits"), std::string::npos);
    EXPECT_EQ(field(shell("herald switch --arrivals 1 --json"), "response_time"), "null");
    EXPECT_NE(shell("herald switch --arrivals 9 --policy jsq --backoff 2").err.find("no effect"), std::string::npos);
}

TEST_F(SwitchCommand, RefusesUnstableSystemsAndBadFlags) {
    for (const auto& [flags, message] : std::vector<std::array<std::string, 2>>{
             {"--load 1", "is unstable"},
             {"--load 1.5 --policy jsq", "the load must be below 1"},
             {"--choices 1 --rates 1,3", "the 100 flows with the highest rate"},
             {"--choices 1 --rates '150x1, 50x5'", "the load must be below 0.4"},
             {"--flows 1 --qubits 2", "node 0 has too few qubits for its flows; the load must be below 0.2"},
             {"--flows 3 --servers 2 --qubits 1 --load 0.6", "too few pairs at a time; the load must be below 0.5"},
             {"--rates 1,2,3", "must divide --flows 200"},
             {"--rates 1,", "--rates"},
             {"--rates 0x2", "--rates"},
             {"--service-rate 1,1000", "a factor of 100"},
             {"--service-rate 1e6", "--backoff 1"},
             {"--qubits 2 --nodes 20", "need at least 21"},
             {"--nodes 30", "--qubits"},
             {"--arrivals 10 --warmup 10", "must leave some"},
             {"--arrivals 90 --trajectory 11", "lasts only about 10"},
             {"--backoff 1e9 --trajectory 100", "too many steps"},
             {"--load nan", "--load"}}) {
        expect_bad_input("herald switch " + flags, message);
    }
}

TEST_F(SwitchCommand, TheManualNamesEveryField) {
    const std::string page = test::project_file("docs/switch.md");
    const std::string names =
        shell(R"((herald switch --arrivals 1000 --trajectory 1 --json | grep -o '"[a-z0-9_]*":' | tr -d '":'
        herald run $examples/switch.json --set stop_time=0.1s --out o >/dev/null; head -qn1 o/flows.csv o/switch.csv | tr , '\n') | sort -u)")
            .out;
    EXPECT_GT(std::ranges::count(names, '\n'), 50);
    for (std::size_t from = 0, to = 0; (to = names.find('\n', from)) != std::string::npos; from = to + 1) {
        const std::string name = '`' + names.substr(from, to - from) + '`';
        EXPECT_NE(page.find(name), std::string::npos) << name;
    }
}

TEST_F(SwitchCommand, TheExampleWritesThePapersFigures) {
    const std::string command = "python3 $examples/switch_figures.py --herald herald --quick --out figures";
    const test::Finished run = shell(command);
    ASSERT_EQ(run.status, 0) << run.out << run.err;
    for (const char figure : {'2', '3', '4', '5', '6', '7'}) {
        EXPECT_GT(std::ranges::count(read(std::string("figures/figure") + figure + ".csv"), '\n'), 3);
    }
    EXPECT_NE(read("figures/figure2.csv").find(",32.463"), std::string::npos);
    EXPECT_EQ(run.out.find("differs"), std::string::npos) << run.out;
    expect_bad_input(command, "--force");
}

}  // namespace
}  // namespace herald::egs
