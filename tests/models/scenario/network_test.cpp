#include <algorithm>

#include <fmt/core.h>

#include "herald/support/json/findings.h"
#include "herald/tests/models/scenario/scenario_support.h"

namespace herald::repeater {
namespace {

using testing::DoubleEq;
using testing::Each;
using testing::ElementsAre;
using testing::EndsWith;
using testing::HasSubstr;
using testing::IsEmpty;

constexpr NodeId a{0};
constexpr NodeId b{1};
constexpr NodeId c{2};

/// In place of `classical_delay`: channels along the links of `chain`, and none between a and c.
constexpr const char* local_channels = R"({"classical_delay": null, "cconnections": [
    {"node1": "a", "node2": "s", "delay": 10}, {"node1": "b", "node2": "s", "delay": 20},
    {"node1": "a", "node2": "b", "delay": 30}, {"node1": "b", "node2": "c", "delay": 40}]})";

TEST(Network, HasTheDocumentedDefaults) {
    const Scenario scenario = read({chain});
    EXPECT_THAT(scenario.warnings, IsEmpty());
    EXPECT_THAT(scenario.notes, IsEmpty());
    EXPECT_EQ(scenario.network.formalism, qsm::Formalism::ket_vector);
    EXPECT_EQ(scenario.network.stop_time, std::nullopt);

    const RouterSpec& router = scenario.network.routers.at(0);
    EXPECT_EQ(router.memories, 50);
    EXPECT_EQ(router.memory.fidelity, 0.85);
    EXPECT_EQ(router.memory.efficiency, 1);
    EXPECT_EQ(router.memory.rest, Time{12'500});
    EXPECT_EQ(router.memory.lifetime, std::nullopt);
    EXPECT_EQ(router.swap_degradation, 0.95);

    const LinkSpec& link = scenario.network.links.at(0);
    EXPECT_EQ(link.encoding, Encoding::single_atom);
    EXPECT_EQ(link.slot, Time{12'500});
    EXPECT_EQ(link.detectors[1].efficiency, 0.9);
    EXPECT_EQ(link.detectors[1].dead_time, Time{40'000});
    EXPECT_EQ(link.detectors[1].resolution, Time{150});
}

TEST(Network, NodesKeepTheirOwnValues) {
    const Network network = chain_with({"nodes.2.seed=18446744073709551615", "nodes.2.group=3",
                                        "nodes.2.gate_fidelity=0.9", "nodes.2.measurement_fidelity=0.8"});
    EXPECT_EQ(network.router(b).seed, UINT64_MAX);
    EXPECT_EQ(network.router(b).gate_fidelity, 0.9);
    EXPECT_EQ(network.router(b).measurement_fidelity, 0.8);
    EXPECT_EQ(network.router(a).group, std::nullopt);
    EXPECT_EQ(network.links[1].group, 3);
}

TEST(Network, ArmsFollowTheFibreAndTheLaterNameLeads) {
    const Network network = chain_with({});
    const auto& [leader, follower] = network.links[0].arms;
    EXPECT_EQ(leader.router, b);
    EXPECT_DOUBLE_EQ(leader.transmittance, 0.1);
    EXPECT_EQ(leader.photon_delay, Time{250'000'000});
    EXPECT_EQ(leader.report_delay, Time{1'000'000'000});
    EXPECT_EQ(follower.router, a);
    EXPECT_EQ(follower.photon_delay, Time{5'000'000});

    const LinkSpec& midway = network.links[1];
    EXPECT_EQ(midway.name, "BSM.b.c");
    EXPECT_EQ(midway.arms[0].router, c);
    EXPECT_EQ(midway.arms[1].length, 1500.5);
    EXPECT_EQ(midway.arms[1].report_delay, Time{500'000'000});
}

TEST(Network, TemplatesLieOverDefaults) {
    const Network network = read({chain, R"({
        "defaults": {"encoding_type": "single_heralded", "MemoryArray": {"fidelity": 0.9, "efficiency": 0.5},
            "SingleHeraldedBSM": {"detectors": [{"efficiency": 0.1, "dark_count": "2kHz"}, {"count_rate": 3e11}]},
            "QuantumChannel": {"frequency": "1MHz"}},
        "templates": {"both": {"MemoryArray": {"fidelity": 0.8}, "QuantumChannel": {"frequency": 1e7},
            "SingleHeraldedBSM": {"success_rate": 0.75, "detectors": [{"efficiency": 0.2}, {}]}}}})"},
                                 {"nodes.0.template=both", "nodes.1.template=both"})
                                .network;
    EXPECT_EQ(network.router(a).memory.fidelity, 0.8);
    EXPECT_EQ(network.router(a).memory.efficiency, 0.5);
    const LinkSpec& own = network.links[0];
    EXPECT_EQ(own.encoding, Encoding::single_heralded);
    EXPECT_EQ(own.success_rate, 0.75);
    EXPECT_EQ(own.detectors[0].efficiency, 0.2);
    EXPECT_EQ(own.detectors[0].dark_count, 2000);
    EXPECT_EQ(own.detectors[1].dead_time, Time{4});
    EXPECT_EQ(own.slot, Time{100'000});
    EXPECT_EQ(own.fidelity, 0.8);
    const LinkSpec& midway = network.links[1];
    EXPECT_EQ(midway.success_rate, 0.5);
    EXPECT_EQ(midway.detectors[0].efficiency, 0.1);
    EXPECT_EQ(midway.slot, Time{1'000'000});
    EXPECT_EQ(midway.fidelity, 0.9);
}

TEST(Network, LinksMayHaveTheirOwnPaceAndFidelity) {
    const Network network = chain_with({"qchannels.0.frequency=1e6", "qconnections.0.frequency=1e9",
                                        "qchannels.1.fidelity=0.99", "qconnections.0.fidelity=0.6"});
    EXPECT_EQ(network.links[0].slot, Time{1'000'000});
    EXPECT_EQ(network.links[1].slot, Time{1'000});
    EXPECT_EQ(network.links[0].fidelity, 0.99);
    EXPECT_EQ(network.links[1].fidelity, 0.6);
}

RouterSpec router_with(const std::string& formalism, const std::string& memory) {
    return chain_with({"formalism=" + formalism, "defaults.MemoryArray={" + memory + '}'}).routers[0];
}

TEST(Network, DecoherenceAndDegradationFollowTheFormalism) {
    EXPECT_THAT(router_with("ket_vector", R"("coherence_time": 2)").memory.error_rates, Each(0));
    EXPECT_THAT(router_with("bell_diagonal", "").memory.error_rates, Each(0));
    EXPECT_THAT(router_with("bell_diagonal", R"("coherence_time": 2)").memory.error_rates, Each(DoubleEq(1.0 / 6)));
    EXPECT_THAT(router_with("density_matrix", R"("coherence_time": "500ms", "decoherence_errors": [0.25, 0, 0.75])")
                    .memory.error_rates,
                ElementsAre(0.5, 0, 1.5));

    EXPECT_EQ(router_with("bell_diagonal", "").swap_degradation, 1);
    const Network given =
        chain_with({"formalism=bell_diagonal", "defaults.EntanglementSwapping.swapping_degradation=0.9"});
    EXPECT_EQ(given.routers[0].swap_degradation, 0.9);
    EXPECT_EQ(given.links[0].encoding, Encoding::single_atom);
}

TEST(Network, LifetimeAndRest) {
    const auto memory = [](const std::string& keys) { return router_with("ket_vector", keys).memory; };
    EXPECT_EQ(memory(R"("coherence_time": 1.3, "cutoff_ratio": 0.5)").lifetime, Time{650'000'000'000});
    EXPECT_EQ(memory(R"("coherence_time": 1.3, "cutoff_flag": false)").lifetime, std::nullopt);
    EXPECT_EQ(memory(R"("coherence_time": "47d")").lifetime, std::nullopt);
    EXPECT_EQ(memory(R"("frequency": 0)").rest, Time{0});
}

TEST(Classical, DelayComesFromTheChannelThenItsLengthThenTheFallback) {
    const Network network = read({chain, R"({"cchannels": [
        {"source": "b", "destination": "c", "delay": 0, "distance": 2},
        {"source": "c", "destination": "b", "delay": 30003}, {"source": "a", "destination": "b"},
        {"source": "s", "destination": "a", "delay": 0, "distance": 0}]})"})
                                .network;
    EXPECT_EQ(network.classical.delay(b, c), Time{10'000});
    EXPECT_EQ(network.classical.delay(a, b), Time{5'000'000});
    EXPECT_EQ(network.classical.delay(b, a), Time{1'000'000'000});
    EXPECT_EQ(network.classical.quickest(0).other_delay, Time{10'000});
    EXPECT_EQ(network.links[0].arms[1].report_delay, picosecond);
    EXPECT_EQ(network.links[1].arms[0].report_delay, Time{10'000});
    EXPECT_EQ(chain_with({"classical_delay=0"}).classical.quickest(0).other_delay, picosecond);
    EXPECT_EQ(read({chain, local_channels}).network.classical.delay(a, c), std::nullopt);
}

TEST(Classical, TablesHoldRoundTripsAndAFullMeshHidesTheFallback) {
    const Network network = read({chain, R"({"classical_delay": 1, "cchannels_table":
        {"type": "RT", "labels": ["c", "a", "b"], "table": [[0, 100, 400], [300, 0, 80], [400, 80, 0]]}})"})
                                .network;
    EXPECT_EQ(network.classical.delay(a, c), Time{100});
    EXPECT_EQ(network.classical.delay(c, a), Time{100});
    EXPECT_EQ(network.classical.delay(b, c), Time{200});
    EXPECT_EQ(network.classical.quickest(0).other_delay, Time{40});
}

TEST(Classical, AStationWithNoChannelBackUsesTheOneToIt) {
    const Scenario scenario =
        read({chain, local_channels}, {R"(cconnections.0={"node1": "a", "node2": "c"})",
                                       R"(cchannels=[{"source": "a", "destination": "s", "delay": 77}])"});
    EXPECT_EQ(scenario.network.links[0].arms[1].report_delay, Time{77});
    EXPECT_THAT(scenario.notes, ElementsAre(HasSubstr("also serves for the station's reports")));
}

TEST(Workload, RequestsTakeTheShortestPathOrTheGivenOne) {
    Texts overrides{R"(qconnections.1={"node1": "a", "node2": "c", "distance": 10, "attenuation": 0})",
                    R"(qconnections.2={"node1": "b", "node2": "c", "distance": 10, "attenuation": 0})"};
    const Network network = chain_with(overrides);
    const FixedRequest& request = network.requests.at(0);
    EXPECT_EQ(request.request_time, Time{0});
    EXPECT_EQ(request.start_time, second);
    EXPECT_EQ(request.end_time, second + second);
    EXPECT_THAT(request.path.routers, ElementsAre(a, c));
    EXPECT_EQ(network.links.at(3).name, "BSM.b.c.2");

    overrides.emplace_back(R"(requests.0.path=["a", "b", "c"])");
    EXPECT_THAT(chain_with(overrides).requests[0].path.links, ElementsAre(0, 3));
}

TEST(Workload, RandomRequestsInBothForms) {
    const RandomRequests plain =
        chain_with({"stop_time=9s", "applications.0.type=random_requests"}).random_requests.at(0);
    EXPECT_THAT(plain.routers, ElementsAre(a, b, c));
    EXPECT_EQ(plain.lead_time.low, second);
    EXPECT_EQ(plain.lead_time.high.seconds(), 2);
    EXPECT_EQ(plain.duration.low.seconds(), 10);
    EXPECT_EQ(plain.duration.high.seconds(), 20);
    EXPECT_EQ(plain.memories.low, 10);
    EXPECT_EQ(plain.memories.high, 25);
    EXPECT_EQ(plain.fidelity.low, 0.8);
    EXPECT_EQ(plain.fidelity.high, 1);
    EXPECT_EQ(plain.retry_delay.low, second);
    EXPECT_EQ(plain.retry_delay.high, second);

    const Scenario scenario = read({chain, local_channels, R"({"stop_time": "9s", "applications": {"random_requests":
        {"routers": ["c", "b"], "memo_size": 4, "duration": ["1ms", 3e9], "retry_delay": [0, "1us"]}}})"});
    EXPECT_THAT(scenario.notes, IsEmpty());
    const RandomRequests& given = scenario.network.random_requests.at(0);
    EXPECT_THAT(given.routers, ElementsAre(c, b));
    EXPECT_EQ(given.memories.low, 4);
    EXPECT_EQ(given.memories.high, 4);
    EXPECT_EQ(given.duration.high, Time{3'000'000'000});
    EXPECT_EQ(given.retry_delay.low, picosecond);
    EXPECT_EQ(given.retry_delay.high, Time{1'000'000});
}

TEST(Workload, NeedsItsClassicalChannels) {
    const std::string lacks_a_to_c = R"(needs a classical channel from "a" to "c"; add it)";
    EXPECT_THAT(errors_of({chain, local_channels, one_request}), HasSubstr("requests[0]: " + lacks_a_to_c));
    EXPECT_THAT(errors_of({chain, local_channels}, {"stop_time=9s", "applications.random_requests={}"}),
                HasSubstr(lacks_a_to_c));
    // The two ends have a channel, but the router between them cannot reach one of them.
    EXPECT_THAT(
        errors_of({chain, local_channels},
                  {"stop_time=9s", R"(applications.random_requests.routers=["a", "c"])", "cconnections.2.node2=c"}),
        HasSubstr(R"(needs a classical channel from "a" to "b")"));
    EXPECT_THAT(errors_of({chain}, {"classical_delay=null"}),
                testing::AllOf(HasSubstr(R"(nodes[1]: the station's reports need a classical channel from "s" to "a")"),
                               HasSubstr(R"(qconnections[0]: the station's reports need a classical channel)")));
}

struct Case {
    Texts overrides;
    std::string message;
};

TEST(Errors, EachMistakeGetsOneLineWithItsCause) {
    const std::string router = R"({"type": "QuantumRouter", "name": )";
    const std::vector<Case> cases{
        {{"nodes.4=" + router + "\"a\"}"}, R"(another node has the name "a" too)"},
        {{"nodes.4=" + router + "7}"}, "expected text, found 7; put it in quotes"},
        {{"nodes.0.type=QuantumRooter"}, R"(did you mean "QuantumRouter"?)"},
        {{"nodes.0.memo_size=1000001"}, "expected a whole number, 0 to 1000000, found 1000001"},
        {{"nodes.0.seed=-1"}, "expected a whole number, 0 to 2^64 - 1, found -1"},
        {{"nodes.0.template=fast", "templates.faster={}"}, R"(no template named "fast"; did you mean "faster"?)"},
        {{"qchannels.0.source=A"}, R"(there is no node named "A"; did you mean "a"?)"},
        {{"qchannels.0.source=b"}, R"(from two routers, but both of its arms come from "b")"},
        {{"qchannels=[]"}, R"(the station "s" needs two quantum channels from two routers, but it has 0)"},
        {{R"(qchannels.2={"source": "c", "destination": "s", "distance": 1, "attenuation": 0})"}, "but it has 3"},
        {{R"(qchannels.2={"source": "c", "destination": "a", "distance": 1, "attenuation": 0})"}, "is a router, and"},
        {{"qchannels.0.distance=null", "qchannels.0.distanse=1"}, R"(is missing; is "distanse" a misspelling of it?)"},
        {{"qchannels.0.attenuation=-1"}, "expected a number, at least 0 dB/m, found -1"},
        {{"qchannels.0.fidelity=0.9", "nodes.1.fidelity=0.8"}, "has the fidelity 0.8 elsewhere"},
        {{"qconnections.0.node2=b"}, R"(both of its arms come from "b")"},
        {{"templates.unused.MemoryArray.fidelity=1.5"}, "expected a number, 0 to 1, found 1.5"},
        {{"defaults.MemoryArray.frequency=1e-5"}, "expected a number, 0 or at least 0.0001 Hz"},
        {{"defaults.MemoryArray.coherence_time=1e-300"}, "is shorter than a picosecond"},
        {{R"(defaults.MemoryArray={"coherence_time": 1, "decoherence_errors": [0.5, 0.2, 0.2]})"}, "sum to 1, not 0.9"},
        {{"defaults.SingleAtomBSM.detectors=[{}]"}, "expected a list of 2, found a list of 1"},
        {{R"(cchannels=[{"source": "a", "destination": "b", "delay": 5}])",
          R"(cconnections=[{"node1": "b", "node2": "a", "delay": 6}])"},
         R"(the channel from "a" to "b" has a delay of 6 ps here and of 5 ps)"},
        {{R"(cchannels_table={"labels": ["a", "b"], "table": [[0, 4], [4]]})"}, "1 entries, but there are 2 labels"},
        {{"requests={}"}, "expected a list, found an object"},
        {{"requests.0.responder=a"}, "the initiator and the responder must differ"},
        {{"requests.0.responder=s"}, R"("s" is a station, and a router is needed here)"},
        {{"requests.0.end_time=1s"}, "must be later than start_time"},
        {{"requests.0.memo_size=0"}, "expected a whole number, 1 to 1000000, found 0"},
        {{R"(requests.0.path=["a", "c"])"}, R"(no link joins "a" and "c")"},
        {{R"(requests.0.path=["a", "b"])"}, R"(must begin with the initiator "a" and end with the responder "c")"},
        {{R"(requests.0.path=["a", "b", "a", "b", "c"])"}, R"("a" is listed twice)"},
        {{"applications.random_requests={}"}, R"(random requests never end, so set a "stop_time")"},
        {{"stop_time=9s", "applications=[{}]"}, R"(the key "type" is missing)"},
        {{"stop_time=9s", "applications.random_requests.memo_size=[5, 2]"}, "the low end is above the high end"},
        {{"stop_time=9s", R"(applications.random_requests.routers=["a"])"}, "need at least two routers"},
    };
    for (const Case& mistake : cases) {
        const std::string errors = errors_of({chain, one_request}, mistake.overrides);
        EXPECT_THAT(errors, HasSubstr(mistake.message));
        EXPECT_EQ(errors.find('\n'), std::string::npos) << errors;
    }
}

TEST(Errors, AreListedTogetherInTheOrderOfTheInput) {
    EXPECT_EQ(errors_of({chain, R"({"requests": [
{"initiator": "a", "responder": "nobody", "start_time": "1s", "end_time": "2s", "fidelity": 90}],
"formalism": 3})"}),
              "2.json:2:1: requests[0]: the key \"memo_size\" is missing\n"
              "2.json:2:20: requests[0].responder: there is no node named \"nobody\"\n"
              "2.json:2:81: requests[0].fidelity: expected a number, 0 to 1, found 90\n"
              "2.json:3:1: formalism: expected \"ket_vector\", \"density_matrix\" or \"bell_diagonal\", found 3");
}

TEST(Errors, AreCappedAndTotalsAreLimited) {
    std::string nodes;
    for (int i = 0; i < 251; ++i) {
        nodes += R"({"type": "QuantumRouter", "memo_size": 1e6, "name": "r)" + std::to_string(i) + "\"},";
    }
    const std::string file = "{\"nodes\": [" + nodes + "]}";
    EXPECT_THAT(errors_of({file}), EndsWith("there are 251000000 memories, and the limit is 16777216"));
    const std::string errors = errors_of({file, file});
    EXPECT_EQ(std::count(errors.begin(), errors.end(), '\n'), MessageList::max_of_a_kind);
    EXPECT_THAT(errors, EndsWith(R"(another node has the name "r9" too (and 241 more like it))"));
}

TEST(Errors, ManyOfOneKindDoNotHideTheNext) {
    const auto requests = [](const std::string& responder, const std::string& rest) {
        std::string text;
        for (int i = 0; i < 200; ++i) {
            const std::string name = responder.empty() ? "x" + std::to_string(i) : responder;
            text +=
                fmt::format(R"({{"initiator": "a", "responder": "{}", "start_time": "1s", "end_time": "2s", {}}},{})",
                            name, rest, '\n');
        }
        return R"({"requests": [)" + text + "]}";
    };
    const std::string errors = errors_of(
        {chain, requests("bob", R"("memo_size": 1, "fidelity": 90)"), requests("eve", R"("fidelity": 1)"),
         requests("", R"("memo_size": 1, "fidelity": 1)"), requests("a", R"("memo_size": 0, "fidelity": 1)")});
    for (const char* part :
         {R"(named "bob" (and 199 more like it))", "found 90 (and 199 more like it)", R"(named "eve")",
          R"("memo_size" is missing (and 199 more like it))", R"(named "x0")", "must differ", "found 0"}) {
        EXPECT_THAT(errors, HasSubstr(part));
    }
    EXPECT_LT(std::count(errors.begin(), errors.end(), '\n'), 15);
}

TEST(Remarks, LikelyMistakesGetAWarning) {
    const std::vector<Case> cases{
        {{"nodes.0.memosize=1", "nodes.2.memosize=1"}, R"(did you mean "memo_size"? (and 1 more like it))"},
        {{"qchannels.0.attenuation=0.2", "requests=[]"},
         R"(0.2 is read as 0.2 dB/m; if another unit is meant, write it)"},
        {{"requests.0.request_time=1"}, "1 is read as 1 ps"},
        {{"defaults.MemoryArray.coherence_time=1.3e12"}, "1.3e12 is read as 1.3e12 s"},
        {{"defaults.MemoryArray.coherence_time=0"}, "means that the memory never decoheres"},
        {{"qconnections.0.frequency=1e11"}, "the slot of 10 ps is shorter than the detectors' time_resolution of 150"},
        {{"defaults.MemoryArray.efficiency=null"}, "is null, and so counts as absent"},
        {{"stop_time=1s"}, "so nothing is delivered"},
        {{"stop_time=1.5s"}, "so the request is cut short"},
        {{"requests.0.request_time=1s"}, "will be refused as late"},
        {{"requests.0.memo_size=26"}, R"(it needs 52 memories of "b", which has 50)"},
        {{"requests.0.fidelity=1"}, "never reaches a fidelity of 1"},
        {{"requests.0.fidelity=0.99", "requests.0.memo_size=1"}, "needs a memo_size of at least"},
        {{"qconnections=[]"}, R"(will be refused: no route joins "a" and "c")"},
    };
    for (const Case& mistake : cases) {
        EXPECT_THAT(read({chain, one_request}, mistake.overrides).warnings, ElementsAre(HasSubstr(mistake.message)));
    }
    EXPECT_THAT(read({chain, one_request}, {"requests.0.request_time=1ps", "stop_time=2s"}).warnings, IsEmpty());
}

TEST(Remarks, KeysWithoutEffectGetAWarning) {
    const std::vector<Case> cases{
        {{"ip=localhost"}, "Herald never connects to an address found in a scenario"},
        {{R"(groups=[{"type": "sync"}])"}, "takes each node's `group`"},
        {{"nodes.1.memo_size=3"}, "a station has no memories"},
        {{"templates.spare.MemoryArray.fidelity=1"}, "no node has this template"},
        {{"templates.t.MemoryArray.fidelity=1", "nodes.1.template=t"}, "no router has this template"},
        {{"defaults.MemoryArray.wavelength=500"}, "loss follows from the fibre's attenuation alone"},
        {{"defaults.MemoryArray.cutoff_ratio=0.5"}, "there is no coherence_time"},
        {{"defaults.SingleHeraldedBSM.success_rate=1"}, "no station with this template has encoding_type"},
        {{R"(cconnections=[{"node1": "a", "node2": "b", "delay": 5e8, "distance": 9}])"}, "delay is given"},
        {{R"(cconnections=[{"node1": "c", "node2": "s"}])"}, "sends only to its own routers"},
    };
    for (const Case& idle : cases) {
        const Scenario scenario = read({chain, one_request}, idle.overrides);
        EXPECT_THAT(scenario.warnings, ElementsAre(HasSubstr(idle.message)));
        EXPECT_THAT(scenario.notes, IsEmpty());
    }
}

}  // namespace
}  // namespace herald::repeater
