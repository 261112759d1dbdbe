#include "herald/tests/models/scenario/scenario_support.h"

namespace herald::repeater {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

Scenario read_case(const std::string& name, const Texts& overrides = {}) {
    return read({read_source(HERALD_SOURCE_DIR "/tests/data/cases/" + name + ".json").bytes}, overrides);
}

TEST(Leniency, ADelayUpToZeroIsThatOfLight) {
    for (const std::string delay : {"-1", "0", "-0.5", "-1e30", "-1ms"}) {
        const Scenario scenario =
            read_case("delay_minus_one", {"classical_delay=1ms", "cconnections.0.delay=" + delay});
        EXPECT_EQ(scenario.network.classical.delay(NodeId{0}, NodeId{1}), Time{100'000'000}) << delay;
        EXPECT_THAT(scenario.warnings, IsEmpty());
    }
}

TEST(Leniency, AStopTimeBeyondAllRequestsIsNone) {
    for (const char* name : {"stop_time_1e23", "infinity_quoted"}) {
        EXPECT_EQ(read_case(name).network.stop_time, std::nullopt);
        EXPECT_THAT(read_case(name).warnings, IsEmpty());
    }
    for (const std::string text :
         {"4000000000000000001", "1e400", "47d", "inf", "+INF", R"(" infinity ")", R"("1e23")"}) {
        EXPECT_EQ(chain_with({"stop_time=" + text}).stop_time, std::nullopt) << text;
    }
}

TEST(Leniency, NumbersAndFlagsMayBeInQuotes) {
    const Scenario scenario = read(
        {chain,
         R"({"defaults": {"MemoryArray": {"fidelity": " 0.9", "t1": "inf", "coherence_time": "2", "cutoff_flag": "TRUE"}}})"},
        {R"(nodes.0.memo_size="7")", R"(qchannels.0.attenuation="0.2")"});
    EXPECT_EQ(scenario.network.routers[0].memories, 7);
    EXPECT_EQ(scenario.network.routers[0].memory.fidelity, 0.9);
    EXPECT_EQ(scenario.network.routers[0].memory.lifetime, second + second);
    EXPECT_THAT(scenario.warnings, ElementsAre(HasSubstr("0.2 is read as 0.2 dB/m")));
    for (const std::string text : {"1,000", "7.5", "NaN", "", "7 7", "inf"}) {
        EXPECT_THAT(errors_of({chain}, {"nodes.0.memo_size=\"" + text + '"'}), HasSubstr("expected a whole number"))
            << text;
    }
}

TEST(Leniency, UnitsAreReadWhereNoOtherCouldBeMeant) {
    const auto value = [](std::string_view text, Unit unit) {
        const std::optional<Decimal> read = parse_quantity(text, unit);
        return read ? read->to_double() : -1;
    };
    for (const char* text : {"8.5 KM", "8.5Km", "8.5 kilometres", "8500 Meters", "8500 M", "8.5 kms"}) {
        EXPECT_EQ(value(text, Unit::metres), 8500) << text;
    }
    for (const char* text : {"20 KHz", "20khz", "0.02 MHZ", "0.02 Mhz", "20000 hertz"}) {
        EXPECT_EQ(value(text, Unit::hertz), 20'000) << text;
    }
    for (const char* text : {"5 msec", "5 mS", "5 Milliseconds", "5000 usecs", "5000 µsec", "0.005 SEC", "0.005 S"}) {
        EXPECT_EQ(value(text, Unit::seconds), 0.005) << text;
    }
    EXPECT_EQ(value("2 hrs", Unit::seconds), 7200);
    EXPECT_EQ(value("2 DB / KM", Unit::decibels_per_metre), 0.002);

    for (const char* text : {"5 Ms", "5 MS", "5 m", "5", "5 ss"}) EXPECT_EQ(value(text, Unit::seconds), -1) << text;
    for (const char* text : {"5 mHz", "5 mhz"}) EXPECT_EQ(value(text, Unit::hertz), -1) << text;
    for (const char* text : {"5 Mm", "5 ms", "5 miles"}) EXPECT_EQ(value(text, Unit::metres), -1) << text;
}

TEST(Leniency, RoutingMayHaveAnyValue) {
    EXPECT_THAT(read_case("routing_old_name").warnings, ElementsAre(HasSubstr("routing: has no effect")));
}

TEST(Leniency, ADqcNodeIsARouterWhoseDataQubitsAreExtra) {
    EXPECT_THAT(read_case("dqc_node").warnings, IsEmpty());
    const Scenario scenario = read_case("dqc_node", {"nodes.0.data_memo_size=3"});
    EXPECT_EQ(scenario.network.routers.at(0).memories, 10);
    EXPECT_THAT(scenario.warnings, ElementsAre(HasSubstr("requests do not use them")));
}

TEST(Leniency, ANodeOfAnotherTypeIsLeftOutUnlessItIsNeeded) {
    const Scenario scenario =
        read_case("controller_node", {"nodes.2.seed=1", R"(cconnections=[{"node1": "ctl", "node2": "a"}])"});
    EXPECT_EQ(scenario.network.node_count(), 3);
    EXPECT_THAT(scenario.warnings, ElementsAre(HasSubstr("nodes[2]: is left out")));
    for (const char* change : {"requests.0.responder=ctl", "qconnections.0.node1=ctl", "nodes.*.type=Controller"}) {
        EXPECT_THAT([&] { read_case("controller_node", {change}); },
                    testing::ThrowsMessage<InputError>(HasSubstr(R"("DQCNode", found "Controller")")));
    }
}

}  // namespace
}  // namespace herald::repeater
