#include <filesystem>
#include <regex>

#include <fmt/format.h>
#include <gmock/gmock.h>

#include "herald/models/repeater/load/forecast.h"
#include "herald/models/repeater/model.h"
#include "herald/tests/harness/input.h"
#include "herald/tests/harness/runs.h"

namespace herald::test::input {
namespace {

using testing::AllOf;
using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;

std::string case_file(const std::string& name) { return project_file("tests/data/cases/" + name + ".json"); }

Texts warnings_of(const std::string& name, const Texts& overrides = {}) {
    return read_texts({case_file(name)}, overrides).warnings;
}

std::uint64_t delivered_in(const std::string& name, const Texts& overrides = {}) {
    return run(case_file(name), overrides).deliveries.size();
}

const repeater::Network& network_in(const Scenario& scenario) {
    return dynamic_cast<const repeater::RepeaterModel&>(*scenario.model).network();
}

TEST(Warnings, SoundScenariosGetNone) {
    const std::filesystem::path root = HERALD_SOURCE_DIR;
    std::size_t checked = 0;
    for (const char* folder : {"examples", "examples/protocol", "tests/data/reference"}) {
        for (const auto& file : std::filesystem::directory_iterator(root / folder)) {
            // The first is no scenario, and the second is for a topology that the project may not carry.
            const std::string name = file.path().filename();
            if (file.path().extension() != ".json" || name == "expected.json" || name == "chicago.json") continue;
            std::vector files{read_source(file.path())};
            if (name == "random_traffic.json") files.push_back(read_source(root / "examples/metro.json"));
            Texts warnings = read_scenario(files, {}, {.strict = true}).warnings;
            // That scenario tests a refusal, with a request that is larger than its router.
            if (name == "star_contention.json") {
                ASSERT_THAT(warnings, ElementsAre(HasSubstr(R"(it needs 80 memories of "r0", which has 40)")));
                warnings.clear();
            }
            EXPECT_THAT(warnings, IsEmpty()) << name;
            ++checked;
        }
    }
    EXPECT_GE(checked, 19U);
    EXPECT_THAT(warnings_of("two_links"), IsEmpty());
}

TEST(Warnings, EachCaseGetsItsOwnAndLosesItWithTheRemedy) {
    struct Case {
        std::string name;
        std::string message;
        std::string remedy;
    };
    const std::vector<Case> cases{
        {"silent_zero", R"(needs "purification_pairing": "any", or a memo_size of at least 3)",
         "requests.0.memo_size=3"},
        {"unequal_pairs_bbpssw", R"("purification_pairing": "any")", "purification_pairing=any"},
        {"expires_within_attempt", "memories expire before an attempt ends", "defaults.MemoryArray.cutoff_ratio=2"},
        {"below_target_t1", "will miss its fidelity of 0.92", "requests.0.fidelity=0.8"},
        {"crossing_link", "block each other", "requests.1.request_time=101us"},
        {"stuck_responder_small", R"("d" can never accept a request)", "nodes.3.memo_size=2"},
        {"retry_lockstep_pair", "retry in step", R"(applications.random_requests.retry_delay=["0.5s", "1.5s"])"},
        {"burst_defaults", "dead time will take", "defaults.QuantumChannel.frequency=20MHz"},
        {"channel_without_length", "taken as 1 km, beside 50 km of fibre", "cconnections.*.distance=100km"},
        {"faster_than_light", "they take 10 us, and light takes 250 us", "classical_delay=250us"},
        {"distant_routers_too_quick", "at least 50 km of fibre", "cconnections.*.distance=100km"},
        {"kilometres_as_metres", "50 is read as 50 m", "qconnections.*.distance=50m"},
        {"coherence_unused", "coherence_time: has no effect", "defaults.MemoryArray.decoherence_errors=[0, 0, 1]"},
        {"parallel_link_idle", "qconnections[1]: will stay idle",
         R"(qconnections=[{"node1": "a", "node2": "b", "distance": "20km", "attenuation": 0}])"},
        {"metro", "because every failed attempt is simulated", "stop_time=1s"},
    };
    for (const auto& [name, message, remedy] : cases) {
        EXPECT_THAT(warnings_of(name), ElementsAre(HasSubstr(message))) << name;
        EXPECT_THAT(warnings_of(name, {remedy}), IsEmpty()) << name;
    }
    EXPECT_THAT(errors_in({case_file("coherence_unused")}, {}, true), HasSubstr("coherence_time: has no effect"));
}

TEST(Warnings, AnErrorRateInPlaceOfAFidelity) {
    EXPECT_THAT(warnings_of("degradation_as_error_rate"),
                ElementsAre(HasSubstr("0.01 means 99% errors; for an error rate of 0.01, write 0.99"),
                            HasSubstr("will deliver nothing")));
    for (const std::string key : {"nodes.1.gate_fidelity", "nodes.1.measurement_fidelity", "qconnections.0.fidelity",
                                  "defaults.MemoryArray.fidelity"}) {
        EXPECT_THAT(warnings_of("two_links", {key + "=0.002"}), Contains(HasSubstr("99.8% errors"))) << key;
    }
}

TEST(Warnings, WhatDependsOnTheFormalism) {
    EXPECT_THAT(warnings_of("hidden_swap_noise"), IsEmpty());
    EXPECT_THAT(warnings_of("hidden_swap_noise", {"formalism=density_matrix"}),
                ElementsAre(HasSubstr("a default swapping_degradation of 0.95 acts on each swap")));
    EXPECT_THAT(warnings_of("hidden_swap_noise",
                            {"formalism=ket_vector", "defaults.EntanglementSwapping.swapping_degradation=0.95"}),
                IsEmpty());

    const auto notes = [](const Texts& overrides) {
        return read_texts({case_file("coherence_without_decay")}, overrides).notes;
    };
    const auto says_so = Contains(HasSubstr("coherence_time: under this formalism it only makes memories expire"));
    EXPECT_THAT(notes({"formalism=ket_vector"}), says_so);
    EXPECT_THAT(notes({}), Not(says_so));
    EXPECT_THAT(notes({"formalism=ket_vector", "defaults.MemoryArray.decoherence_errors=[0.333, 0.333, 0.333]"}),
                Not(says_so));
}

TEST(Warnings, CoherenceTimeCountsIfAnyTemplateUsesIt) {
    const Texts one_expires{"templates.t.MemoryArray.cutoff_flag=true", "nodes.0.template=t"};
    EXPECT_THAT(warnings_of("coherence_unused", one_expires), Not(Contains(HasSubstr("has no effect"))));
}

TEST(Warnings, TheNoteOnNamesHasTheRatesOfBothOrders) {
    const Scenario scenario = read_texts({case_file("one_link")});
    EXPECT_THAT(scenario.warnings, IsEmpty());
    EXPECT_THAT(scenario.notes, ElementsAre(AllOf(HasSubstr("takes 4 times L/c (1 ms)"),
                                                  HasSubstr(R"(5 times if "alice" sorted after "bob")"))));
    const Texts sure{
        "defaults.MemoryArray.efficiency=1", "qconnections.0.attenuation=0", "requests.0.end_time=2s",
        R"(defaults.SingleHeraldedBSM={"success_rate": 1, "detectors": [{"efficiency": 1}, {"efficiency": 1}]})"};
    const std::string renamed = std::regex_replace(case_file("one_link"), std::regex("alice"), "zoe");
    EXPECT_NEAR(static_cast<double>(delivered_in("one_link", sure)), 1000, 1);
    EXPECT_NEAR(static_cast<double>(run(renamed, sure).deliveries.size()), 800, 1);
}

/// By the protocol, Barrett–Kok takes 1,150 us from the first emission here, and one round 275 us.
TEST(Warnings, ExpiryIsWarnedOfExactlyWhereNothingIsDelivered) {
    for (const auto& [encoding, needed] : {std::pair("single_atom", 1150), std::pair("single_heralded", 275)}) {
        for (const int lifetime : {needed, needed + 1}) {
            const Texts overrides{fmt::format("defaults.encoding_type={}", encoding), "requests.0.end_time=1.3s",
                                  fmt::format("defaults.MemoryArray.coherence_time={}us", lifetime)};
            EXPECT_EQ(warnings_of("expires_within_attempt", overrides).empty(), lifetime > needed) << lifetime;
            EXPECT_EQ(delivered_in("expires_within_attempt", overrides) > 0, lifetime > needed) << lifetime;
        }
    }
    const Texts brief{"defaults.MemoryArray.coherence_time=1.7ms"};
    EXPECT_THAT(warnings_of("two_links", brief), ElementsAre(HasSubstr("expire before the swap ends")));
    EXPECT_EQ(delivered_in("two_links", brief), 0U);
}

TEST(Warnings, TheShareOfDeadTimeIsAboutThatOfARun) {
    for (const char* encoding : {"single_atom", "single_heralded"}) {
        Texts overrides{fmt::format("defaults.encoding_type={}", encoding), "requests.0.end_time=1.1s"};
        std::smatch share;
        const std::string warning = as_lines(warnings_of("burst_defaults", overrides));
        ASSERT_TRUE(std::regex_search(warning, share, std::regex("about ([0-9]+)%"))) << encoding;
        const auto in_bursts = static_cast<double>(delivered_in("burst_defaults", overrides));
        overrides.emplace_back("defaults.QuantumChannel.frequency=20MHz");
        const auto apart = static_cast<double>(delivered_in("burst_defaults", overrides));
        EXPECT_NEAR(std::stod(share[1]), 100 * (1 - in_bursts / apart), 10) << encoding;
    }
}

TEST(Warnings, TheForecastTrueFidelityIsThatOfARunOrALittleMore) {
    const Texts no_decay{"defaults.MemoryArray.t1=null", "defaults.MemoryArray.t2=null", "requests.0.end_time=1.3s"};
    for (const Texts& overrides : {no_decay, Texts{no_decay.back()}}) {
        const Scenario scenario = read_texts({case_file("below_target_t1")}, overrides);
        const repeater::Network& network = network_in(scenario);
        const double forecast = forecast_of(network, network.requests[0].path, 6, 0.92, network.pairing).true_fidelity;
        const double real = run(case_file("below_target_t1"), overrides).requests[0].true_fidelity.value_or(0);
        EXPECT_GE(forecast, real - 1e-9);
        EXPECT_LE(forecast, real + (overrides == no_decay ? 1e-9 : 0.005));
    }
}

/// From Werner pairs of 0.8, the formula of BBPSSW gives 0.838150 and then 0.855978, and never more than 0.87.
TEST(Warnings, PumpingHasItsOwnLimit) {
    const Scenario scenario = read_texts({case_file("unequal_pairs_bbpssw")}, {"purification_pairing=any"});
    const repeater::Network& network = network_in(scenario);
    ASSERT_EQ(network.pairing, repeater::Pairing::any);
    EXPECT_NEAR(forecast_of(network, network.requests[0].path, 2, 0.85, network.pairing).estimate, 0.855978, 1e-6);

    Texts overrides{"requests.0.fidelity=0.9", "nodes.*.memo_size=9"};
    EXPECT_THAT(warnings_of("unequal_pairs_bbpssw", overrides), ElementsAre(Not(HasSubstr("any"))));
    overrides.emplace_back("purification_pairing=any");
    EXPECT_THAT(warnings_of("unequal_pairs_bbpssw", overrides), ElementsAre(HasSubstr("pumping does not reach")));
    overrides.emplace_back("requests.0.memo_size=4");
    EXPECT_THAT(warnings_of("unequal_pairs_bbpssw", overrides), IsEmpty());
}

TEST(Warnings, OtherWaysToGetNothing) {
    const std::vector<std::pair<std::string, std::string>> cases{
        {"qconnections.1.attenuation=2dB/km",
         R"(Between "bob" and "relay" an attempt succeeds with a chance of 1e-11)"},
        {"defaults.MemoryArray.efficiency=0", "a chance of 0"},
        {"defaults.EntanglementSwapping.swapping_success_prob=0", "swapping_success_prob is too low"},
        {"requests.0.start_time=1ms", "will be refused as late: its reservation takes 1 ms"},
    };
    for (const auto& [change, message] : cases) {
        EXPECT_THAT(warnings_of("two_links", {change}), ElementsAre(HasSubstr(message)));
        EXPECT_EQ(delivered_in("two_links", {change}), 0U);
    }
}

TEST(Warnings, RandomRequestsThatCanNeverSucceed) {
    const auto with = [](const std::string& change) {
        return warnings_of("stuck_responder_small", {"nodes.3.memo_size=50", change});
    };
    EXPECT_THAT(with("nodes.1.memo_size=3"),
                ElementsAre(HasSubstr(R"(needs at least 4 memories of "b", which has 3)")));
    EXPECT_THAT(with("nodes.0.memo_size=3"), IsEmpty());
    EXPECT_THAT(with("applications.random_requests.lead_time=250us"),
                ElementsAre(HasSubstr(R"("a" and "d" is always late)")));
    EXPECT_THAT(with("defaults.MemoryArray.fidelity=0.4"), ElementsAre(HasSubstr("even for the easiest request")));
}

TEST(Warnings, MessagesMayTakeAShorterWayThanTheLink) {
    const std::string detour =
        R"(qconnections.2={"node1": "alice", "node2": "bob", "distance": "300km", "attenuation": 0})";
    EXPECT_THAT(warnings_of("two_links", {detour}), IsEmpty());
    EXPECT_THAT(warnings_of("two_links", {R"(cconnections.1={"node1": "alice", "node2": "bob"})"}),
                ElementsAre(HasSubstr(R"(has no "distance" and no positive "delay", so it is taken as 1 km)")));
}

TEST(Warnings, WhatTheyForetellComesTrueInRandomNetworks) {
    const std::regex foretold(R"(requests\[([0-9]+)\]: will (deliver nothing|be refused))");
    int checked = 0;
    for (std::uint64_t seed = 0; seed < 200; ++seed) {
        const std::string text = random_network(seed, {.circuits = seed % 2 == 0, .brief = true});
        const Scenario scenario = read_texts({text});
        // Random requests take memories too, and so change which fixed ones block each other.
        if (!network_in(scenario).random_requests.empty()) continue;
        for (const std::string& warning : scenario.warnings) {
            std::smatch match;
            if (!std::regex_search(warning, match, foretold)) continue;
            const RequestResult result = run(text).requests.at(std::stoul(match[1]));
            EXPECT_EQ(result.delivered, 0U) << seed << ": " << warning;
            EXPECT_FALSE(match[2] == "be refused" && result.approved()) << seed << ": " << warning;
            ++checked;
        }
    }
    EXPECT_GT(checked, 50);
}

}  // namespace
}  // namespace herald::test::input
