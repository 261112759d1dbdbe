#include <cmath>

#include <fmt/format.h>

#include "herald/models/scenario/read_scenario.h"
#include "herald/models/switch/keys.h"
#include "herald/support/diagnostics.h"
#include "herald/tests/harness/runs.h"
#include "herald/tests/harness/shell.h"
#include "herald/tests/models/switch/support.h"

namespace herald::egs {
namespace {

using test::Outcome;
using test::Overrides;

/// Nodes n0 to n3 on lossless fibres of 2 m, with all six flows. Rounds are 1 ms apart, and two analysers serve.
std::string four_nodes(double rate, const std::string& stop_time) {
    std::vector<std::string> nodes{R"({"name": "hub", "type": "EntanglementSwitch", "analysers": 2, "backoff": 100})"};
    std::vector<std::string> fibres;
    std::vector<std::string> flows;
    for (int i = 0; i < 4; ++i) {
        nodes.push_back(fmt::format(R"({{"name": "n{}", "type": "QuantumRouter"}})", i));
        fibres.push_back(
            fmt::format(R"({{"source": "n{}", "destination": "hub", "distance": "2m", "attenuation": 0}})", i));
        for (int j = 0; j < i; ++j) {
            flows.push_back(fmt::format(R"({{"initiator": "n{}", "responder": "n{}", "rate": {}}})", j, i, rate));
        }
    }
    return fmt::format(R"({{"stop_time": "{}", "defaults": {{"MemoryArray": {{"fidelity": 1, "frequency": 1000}}}},
                           "nodes": [{}], "qchannels": [{}], "flows": [{}]}})",
                       stop_time, fmt::join(nodes, ","), fmt::join(fibres, ","), fmt::join(flows, ","));
}

Cell cell_of(const Outcome& run, std::size_t table, std::string_view name, std::size_t row = 0) {
    const Table found = run.model->tables().at(table);
    const auto column = std::ranges::find(found.columns, name, &Column::name) - found.columns.begin();
    return found.rows.at(row).at(column);
}

double real_of(const Cell& cell) {
    const auto* count = std::get_if<std::uint64_t>(&cell);
    return count != nullptr ? static_cast<double>(*count) : std::get<double>(cell);
}
double of_flow(const Outcome& run, std::string_view name) { return real_of(cell_of(run, 0, name)); }
double of_switch(const Outcome& run, std::string_view name) { return real_of(cell_of(run, 1, name)); }

/// One flow over arms of 10 and 20 km, with detectors that differ.
Overrides lossy_link() {
    const std::string detectors = R"(BSM.detectors=[{"efficiency": 0.9}, {"efficiency": 0.7}])";
    return {R"(flows=[{"initiator": "n0", "responder": "n1", "rate": 100}])",
            "qchannels.0.distance=10km",
            "qchannels.1.distance=20km",
            "qchannels.0.attenuation=0.1 dB/km",
            "qchannels.1.attenuation=0.1 dB/km",
            "defaults.MemoryArray.frequency=0",
            "defaults.SingleAtom" + detectors,
            "defaults.SingleHeralded" + detectors};
}

Overrides joined(Overrides one, const Overrides& more) {
    one.insert(one.end(), more.begin(), more.end());
    return one;
}

TEST(Link, SucceedsAndTakesAsLongAsItsClosedForm) {
    const double both_arrive = std::pow(10, -0.3);
    for (const auto& [encoding, success] :
         {std::pair{"single_atom", both_arrive * 0.8 * 0.8 / 2}, {"single_heralded", both_arrive * 0.9 * 0.7 / 2}}) {
        const Outcome run =
            test::run(four_nodes(1, "100s"), joined(lossy_link(), {std::string("defaults.encoding_type=") + encoding}));
        EXPECT_NEAR(of_flow(run, "requests"), 10'000, 400);
        EXPECT_NEAR(of_flow(run, "delivered") / of_flow(run, "attempts") / success, 1, 0.025);
        EXPECT_NEAR(of_flow(run, "service_time_s") / of_flow(run, "expected_service_time_s"), 1, 0.025);
        EXPECT_NEAR(of_switch(run, "utilization"), 100 * of_flow(run, "service_time_s") / 2, 0.003);
        EXPECT_NEAR(of_flow(run, "true_fidelity"), 1, 1e-9);
        EXPECT_EQ(static_cast<double>(run.deliveries.size()), of_flow(run, "delivered"));
    }
}

/// An attempt always succeeds, and requests are too rare to meet. The way to the switch takes 30 us, the way back 10.
TEST(Link, AResponseIsTheSumOfItsDelays) {
    const Outcome run = test::run(
        four_nodes(0.01, "1000s"),
        {"nodes.0.policy=jsq", "defaults.encoding_type=single_heralded", "classical_delay=10us",
         R"(defaults.SingleHeraldedBSM={"success_rate": 1, "detectors": [{"efficiency": 1}, {"efficiency": 1}]})",
         R"(cchannels=[{"source": "n0", "destination": "hub", "delay": "30us"}])"});
    const double submit_claim_grant_start_photon_report = 30e-6 + 10e-6 + 30e-6 + 10e-6 + 10e-9 + 10e-6;
    EXPECT_NEAR(of_flow(run, "response_time_s"), submit_claim_grant_start_photon_report, 1e-13);
}

/// The halves wait 2 × 50 + 200 us and 2 × 100 + 200 us, from the first emission until the second report.
TEST(Link, MemoriesDecohereUntilEachEndHears) {
    const double kept = (4 * 0.9 - 1) / 3 * std::exp(-4.0 / 3 * 700e-6 / 5e-3);
    for (const std::string formalism : {"bell_diagonal", "density_matrix", "ket_vector"}) {
        const Outcome run =
            test::run(four_nodes(1, formalism == "ket_vector" ? "60s" : "1s"),
                      joined(lossy_link(), {"formalism=" + formalism, "defaults.MemoryArray.fidelity=0.9",
                                            "defaults.MemoryArray.coherence_time=5ms",
                                            "defaults.MemoryArray.decoherence_errors=[0.333,0.333,0.333]"}));
        EXPECT_NEAR(of_flow(run, "true_fidelity"), (1 + 3 * kept) / 4, formalism == "ket_vector" ? 0.02 : 1e-9);
        EXPECT_NEAR(of_flow(run, "fidelity"), formalism == "bell_diagonal" ? (1 + 3 * kept) / 4 : 0.9, 1e-9);
    }
}

TEST(Link, DarkCountsAloneHeraldMixedPairsAndVoidThePrediction) {
    const std::string dark = R"({"efficiency": 0, "dark_count": 2e5, "time_resolution": "2us"})";
    const Outcome run =
        test::run(four_nodes(2, "100s"),
                  {"formalism=density_matrix", fmt::format("defaults.SingleAtomBSM.detectors=[{0},{0}]", dark)});
    double sum = 0;
    for (const Delivery& delivery : run.deliveries) sum += delivery.true_fidelity;
    ASSERT_GT(run.deliveries.size(), 1000);
    EXPECT_NEAR(sum / static_cast<double>(run.deliveries.size()), 0.25, 0.03);
    EXPECT_EQ(cell_of(run, 1, "queueing_response_time_s"), Cell());
    EXPECT_EQ(cell_of(run, 0, "expected_service_time_s"), Cell());
}

/// Each gate holds a dark count with a chance of 0.18. The share of genuine pairs follows from the photons alone.
TEST(Link, FalseHeraldsOfLonePhotonsAreInThePrediction) {
    Overrides overrides = joined(lossy_link(), {"defaults.encoding_type=single_heralded", "formalism=density_matrix"});
    for (const char* change :
         {"0.dark_count=2e4", "1.dark_count=2e4", "0.time_resolution=20us", "1.time_resolution=20us"}) {
        overrides.push_back(std::string("defaults.SingleHeraldedBSM.detectors.") + change);
    }
    const Outcome run = test::run(four_nodes(1, "100s"), overrides);
    EXPECT_NEAR(of_flow(run, "service_time_s") / of_flow(run, "expected_service_time_s"), 1, 0.025);
    const double genuine = std::pow(10, -0.3) * 0.9 * 0.7 / 2 * of_flow(run, "attempts") / of_flow(run, "delivered");
    EXPECT_LT(genuine, 0.6);
    EXPECT_NEAR(of_flow(run, "true_fidelity"), genuine + (1 - genuine) / 4, 0.02);
}

TEST(SwitchDoubts, NameTheCauseOnceForAllFlows) {
    const auto first_doubt = [](double rate, const Overrides& overrides) {
        return test::run(four_nodes(rate, "1s"), overrides).model->doubts().at(0);
    };
    const std::string dark = R"({"efficiency": 0, "dark_count": 1e6, "time_resolution": "2us"})";
    const std::vector<std::pair<std::string, const char*>> cases{
        {first_doubt(0.001, {}), "no request arose"},
        {first_doubt(20, {"defaults.MemoryArray.efficiency=0.001"}), R"(flow 0 ("n0" to "n1") had 0 of its)"},
        {first_doubt(20, {"defaults.MemoryArray.efficiency=0"}),
         "an efficiency or stop_time (and likewise 5 more flows)"},
        {first_doubt(1, {"flows.0.rate=5000"}), "requests come faster than its link can make pairs"},
        {first_doubt(20, {"nodes.0.backoff=0.01"}), "waited for an analyser or a qubit"},
        {first_doubt(20, {fmt::format("defaults.SingleAtomBSM.detectors=[{0},{0}]", dark)}), "dark_count"},
        {first_doubt(5, {}), "the run is too short"}};
    for (const auto& [doubt, part] : cases) EXPECT_NE(doubt.find(part), std::string::npos) << doubt;
}

/// One attempt in 25 succeeds, so a service takes 24 ms on average.
TEST(Limit, ApproachesTheQueueingModelAsDelaysShrink) {
    const Overrides rare{
        "defaults.encoding_type=single_heralded",
        R"(defaults.SingleHeraldedBSM={"success_rate": 0.04, "detectors": [{"efficiency": 1}, {"efficiency": 1}]})"};
    const auto expect_near = [&](const QueueSystem& system, const Overrides& overrides) {
        QueueSystem scaled = system;
        for (FlowRates& flow : scaled.flows) flow = {flow.arrival / 0.024, 1 / 0.024};
        const double model = *run_queues(scaled, 5e5).response.mean;
        const std::string scenario =
            four_nodes(scaled.flows[0].arrival, fmt::format("{}s", 1500 / scaled.flows[0].arrival));
        const Outcome near = test::run(scenario, joined(rare, overrides));
        EXPECT_NEAR(of_switch(near, "response_time_s") / model, 1, 0.05);
        EXPECT_NEAR(of_switch(near, "queueing_response_time_s") / model, 1, 0.02);
        EXPECT_NEAR(of_switch(near, "utilization") / system.load(), 1, 0.04);
        return std::pair(scenario, model);
    };
    expect_near(queues(jsq(2, 100), 6, 2, 0.4), {"nodes.0.policy=jsq"});
    expect_near(with_qubits(queues(slq(2, 100), 6, 2, 0.25), 4, 1),
                {"nodes.1.memo_size=1", "nodes.2.memo_size=1", "nodes.3.memo_size=1", "nodes.4.memo_size=1"});
    const auto [scenario, model] = expect_near(queues(slq(2, 100), 6, 2, 0.4), {});
    const Outcome far = test::run(scenario, joined(rare, {"classical_delay=1ms", "stop_time=60s"}));
    EXPECT_GT(of_switch(far, "response_time_s") / model, 1.2);
    EXPECT_GT(of_switch(far, "refused_claims"), 0);
}

/// An overloaded flow with one qubit keeps just one of the two analysers busy.
TEST(Limit, ANodeNeverUsesMoreQubitsThanItHas) {
    for (const std::string policy : {"slq", "jsq"}) {
        const Outcome run =
            test::run(four_nodes(1, "10s"), {R"(flows=[{"initiator": "n0", "responder": "n1", "rate": 900}])",
                                             "nodes.2.memo_size=1", "nodes.0.policy=" + policy});
        EXPECT_LE(of_switch(run, "utilization"), 0.5);
        EXPECT_GT(of_switch(run, "utilization"), 0.49);
        EXPECT_TRUE(std::get<std::string>(cell_of(run, 1, "warning")).starts_with("the response time grew"));
    }
}

/// Any policy, protocol and formalism, with unequal fibres and delays, few qubits, dark counts and decoherence.
Overrides random_switch(std::uint64_t seed) {
    Random random(seed);
    const auto pick = [&](std::initializer_list<const char*> options) {
        return options.begin()[random.below(options.size())];
    };
    const std::string detector = fmt::format(R"({{"dark_count": {}, "time_resolution": "100ns"}})", pick({"0", "1e6"}));
    Overrides overrides{
        fmt::format("formalism={}", pick({"ket_vector", "density_matrix", "bell_diagonal"})),
        fmt::format("defaults.encoding_type={}", pick({"single_atom", "single_heralded"})),
        fmt::format(
            R"(defaults.MemoryArray={{"frequency": {}, "coherence_time": "10ms", "decoherence_errors": [0.2, 0.1, 0.7]}})",
            pick({"0", "2e4", "1e6"})),
        fmt::format("defaults.SingleAtomBSM.detectors=[{0},{0}]", detector),
        fmt::format("defaults.SingleHeraldedBSM.detectors=[{0},{0}]", detector),
        fmt::format(
            R"(nodes.0={{"name": "hub", "type": "EntanglementSwitch", "policy": "{}", "choices": {}, "analysers": {}, "backoff": 2e4}})",
            pick({"slq", "slq", "jsq"}), 1 + random.below(3), 1 + random.below(4)),
        "cchannels=[]"};
    for (int node = 0; node < 4; ++node) {
        overrides.push_back(fmt::format("nodes.{}.memo_size={}", node + 1, 1 + random.below(3)));
        overrides.push_back(fmt::format("qchannels.{}.distance={}", node, pick({"0", "200", "200", "1000", "1700"})));
    }
    for (int node = 0; node < 5; ++node) overrides.push_back(fmt::format("nodes.{}.group={}", node, random.below(3)));
    if (random.chance(0.7)) overrides.push_back(fmt::format("classical_delay={}", pick({"1us", "7us", "20us"})));
    if (random.chance(0.5))
        overrides.emplace_back(R"(cchannels.0={"source": "hub", "destination": "n1", "delay": "13us"})");
    return overrides;
}

TEST(SwitchOneAnswer, OverThreadsPartitionsLookaheadsAndOffload) {
    std::string traces;
    int lagging = 0;
    for (std::uint64_t seed = 0; seed < 24 && !HasFailure(); ++seed) {
        SCOPED_TRACE("seed " + std::to_string(seed));
        Random random(~seed);
        const RunOptions options{.seed = seed,
                                 .threads = static_cast<std::uint32_t>(1 + random.below(3)),
                                 .partition = static_cast<PartitionMethod>(seed % names_of(PartitionMethod{}).size()),
                                 .lookahead = static_cast<LookaheadMode>(random.below(3)),
                                 .offload = static_cast<qsm::Offload>(random.below(2))};
        const std::string scenario = four_nodes(1000, "4ms");
        const Outcome one =
            test::run(scenario, random_switch(seed), {.seed = seed, .lookahead = LookaheadMode::quantum}, true);
        const Outcome other = test::run(scenario, random_switch(seed), options, true);
        EXPECT_EQ(one.digest, other.digest);
        EXPECT_TRUE(one.trace == other.trace);
        for (std::size_t table = 0; table < 2; ++table) {
            EXPECT_TRUE(one.model->tables()[table].rows == other.model->tables()[table].rows);
        }
        EXPECT_TRUE(std::ranges::equal(one.deliveries, other.deliveries, [](const Delivery& a, const Delivery& b) {
            return a.key == b.key && a.request == b.request && std::abs(a.true_fidelity - b.true_fidelity) < 1e-12;
        }));
        traces += one.trace;
        lagging += other.stations_lag ? 1 : 0;
    }
    EXPECT_GT(lagging, 3);
    for (const char* seen : {"\trefusal", "\trelease", "\tsubmit", "\tanswer", "\tback-off-over"}) {
        EXPECT_NE(traces.find(seen), std::string::npos) << "no case had a " << seen;
    }
}

class SwitchRun : public test::InFolder {};

TEST_F(SwitchRun, GivesOneAnswerOnRanks) {
    if (!has_mpi()) GTEST_SKIP() << "built without MPI";
    write("switch.json", four_nodes(1000, "20ms"));
    for (const unsigned ranks : {2U, 3U}) {
        std::string command = "herald run switch.json --deliveries --force";
        for (const std::string& change : random_switch(ranks)) command += " --set '" + change + "'";
        const test::Finished run =
            shell(fmt::format("{0} --out one && {1}{0} --out many --partition random --offload {2}", command,
                              launcher(ranks), ranks == 2 ? "all" : "shared --sync neighbor"));
        ASSERT_EQ(run.status, 0) << run.err;
        EXPECT_GT(read("one/deliveries.csv").size(), 1000);
        for (const std::string file : {"flows.csv", "switch.csv", "deliveries.csv"}) {
            EXPECT_EQ(read("one/" + file), read("many/" + file));
        }
        EXPECT_EQ(shell("grep -h digest */summary.json | uniq | wc -l").out, "1\n");
    }
}

std::string remarks_on(const Overrides& overrides) {
    const std::vector<Source> sources{{"test.json", four_nodes(1, "1s")}};
    try {
        const Scenario scenario = read_scenario(sources, overrides);
        return fmt::format("warnings: {}; notes: {}", fmt::join(scenario.warnings, "\n"),
                           fmt::join(scenario.notes, "\n"));
    } catch (const InputError& error) {
        return std::string("error: ") + error.what();
    }
}

TEST(SwitchInput, MistakesAreNamed) {
    EXPECT_EQ(remarks_on({}), "warnings: ; notes: ");
    EXPECT_NE(remarks_on({"nodes.0.backoff=1GHz", "stop_time=1h"}).find("will be very slow"), std::string::npos);
    EXPECT_NE(remarks_on({"classical_delay=1ps"}).find("messages outrun"), std::string::npos);
    const std::string far_node = R"(cchannels=[{"source": "n3", "destination": "hub", "delay": "100ms"}])";
    EXPECT_NE(remarks_on({far_node, "nodes.0.choices=10", "flows.0.rate=30"}).find("unstable"), std::string::npos);
    const std::vector<std::array<const char*, 3>> cases{
        {"nodes.1.type=EntanglementSwitch", "error", "is a second switch"},
        {"nodes.1.type=BSMNode", "error", R"(found "BSMNode")"},
        {"nodes.2.name=n0", "error", R"(another node has the name "n0")"},
        {"nodes.1.memo_size=0", "error", "memo_size"},
        {"nodes.0.policy=fifo", "error", "policy"},
        {R"(nodes=[{"name": "hub", "type": "EntanglementSwitch"}])", "error", "end nodes"},
        {"qchannels.0.destination=n1", "error", "every fibre must lead to the switch"},
        {"qchannels.0.source=n1", "error", "has a fibre to the switch already"},
        {"qchannels=[]", "error", "has no fibre to the switch"},
        {"flows.0.responder=n0", "error", "two different nodes"},
        {"flows.0.responder=hub", "error", "is the switch"},
        {"flows.0.responder=n9", "error", "n9"},
        {"flows.0.rate=0", "error", "rate"},
        {"flows.0.rate=1GHz", "error", "would pile up"},
        {"stop_time=null", "error", R"(needs a "stop_time")"},
        {"warmup=1s", "error", "must be earlier than stop_time"},
        {"defaults.MemoryArray.coherence_time=0.9ms", "error", "can deliver nothing"},
        {"flows.0.rate=5000", "warnings", "unstable"},
        {"defaults.MemoryArray.efficiency=0", "warnings", "unstable"},
        {"requests=[]", "warnings", R"(unknown key "requests")"},
        {"nodes.0.policy=jsq", "warnings: test.json", "only the switch backs off"},
        {"nodes.0.memo_size=3", "warnings: --set", "a switch has no memories"},
        {"nodes.1.analysers=3", "warnings: --set", "it belongs to the switch"},
        {R"(cconnections=[{"node1": "n0", "node2": "n1"}])", "warnings: --set", "talk to the switch alone"}};
    for (const auto& [change, kind, message] : cases) {
        const std::string said = remarks_on({change});
        EXPECT_TRUE(said.starts_with(kind) && said.find(message) != std::string::npos) << change << "\n" << said;
    }
}

TEST(SwitchManual, HasExactlyTheDeclaredTablesAndAnExampleThatReads) {
    const std::string page = test::project_file("docs/switch.md") + '\n';
    const std::array sections{&key::scenario_section, &key::node_section, &key::fibre_section, &key::flow_section};
    for (const Section* section : sections) {
        const std::string table = markdown_table(*section);
        EXPECT_NE(page.find(table + '\n'), std::string::npos) << section->title << " should read:\n" << table;
    }
    std::size_t tables = 0;
    for (std::size_t at = 0; (at = page.find("\n| Key |", at + 1)) != std::string::npos;) ++tables;
    EXPECT_EQ(tables, sections.size());

    const std::size_t start = page.find('\n', page.find("```json"));
    for (const std::string& text :
         {page.substr(start, page.find("```", start) - start), test::project_file("examples/switch.json")}) {
        const Scenario scenario = read_scenario(std::vector<Source>{{"example.json", text}}, {});
        EXPECT_TRUE(scenario.warnings.empty() && scenario.notes.empty());
    }
}

}  // namespace
}  // namespace herald::egs
